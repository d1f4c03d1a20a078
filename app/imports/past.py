"""An ended session, as files and the database exchange it."""

from dataclasses import dataclass

from app.imports.text import quoted
from inference.onsets import Episode


@dataclass(slots=True)
class PastSession:
    """Episodes are in the order of `episode_order`."""

    patient_id: str
    name: str
    started_at: int | None
    duration_ms: int
    episodes: list[Episode]
    is_second_rater: bool = False
    local_date: str = ""

    @property
    def identity(self) -> tuple[str, str]:
        return self.patient_id, self.name

    def same_as(self, other: "PastSession") -> bool:
        """A copy without a start time does not contradict one that has it."""
        same_start = self.started_at in (None, other.started_at)
        return same_start and (self.duration_ms, self.episodes) == (other.duration_ms, other.episodes)

    def __str__(self) -> str:
        return f"session {quoted(self.name)} of {quoted(self.patient_id)}"


def episode_order(episode: Episode) -> tuple[int, int, str]:
    return episode.start_ms, -1 if episode.end_ms is None else episode.end_ms, episode.behavior
