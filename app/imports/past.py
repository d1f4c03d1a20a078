"""An ended session, as files and the database exchange it."""

import unicodedata
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from app.imports.text import quoted
from inference.onsets import Episode


class Details(NamedTuple):
    """What staff add to an episode, and models do not see."""

    name: str | None = None
    severity: int | None = None
    note: str | None = None
    antecedent: str | None = None
    recorded_by: str | None = None


NO_DETAILS = Details()


class _DetailedEpisode(Episode):
    details: Details


def with_details(episode: Episode, details: Details) -> Episode:
    """It stays equal to the plain episode, so a copy of a history without its notes is the same history."""
    if details == NO_DETAILS:
        return episode
    detailed = _DetailedEpisode(*episode)
    detailed.details = details
    return detailed


def details_of(episode: Episode) -> Details:
    return episode.details if isinstance(episode, _DetailedEpisode) else NO_DETAILS


def shifted(episode: Episode, by_ms: int) -> Episode:
    start, end, behavior = episode
    moved = Episode(start + by_ms, None if end is None else end + by_ms, behavior)
    return with_details(moved, details_of(episode))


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
    observer: str | None = None
    # Of a second observer's session: the name of the first observer's, where a file gives it.
    beside: str | None = None
    is_log_day: bool = False
    # A log's day that has not ended yet.
    is_unfinished: bool = False
    # The id that the file has, if the patient has since been renamed or merged.
    former_id: str = field(default="", compare=False)
    # The same for the sessions of one file.
    origin: int = field(default=0, compare=False)
    # Of a stored session: the ward's, for local times.
    timezone: str = field(default="UTC", compare=False)

    @property
    def identity(self) -> tuple[str, str]:
        return self.patient_id, self.name

    def same_as(self, other: "PastSession") -> bool:
        """A copy without a start time does not contradict one that has it."""
        same_start = self.started_at in (None, other.started_at)
        return same_start and (self.duration_ms, self.episodes) == (other.duration_ms, other.episodes)

    def contradicts(self, other: "PastSession", *, or_adds: bool = False) -> bool:
        """Whether an episode that both have has other details here. To leave one out is not that."""
        theirs = defaultdict(list)
        for episode in other.episodes:
            theirs[episode].append(details_of(episode))
        return not all(
            any(_agrees(details_of(episode), stored, or_adds) for stored in theirs[episode])
            for episode in self.episodes
            if episode in theirs and details_of(episode) is not NO_DETAILS
        )

    def __str__(self) -> str:
        return f"session {quoted(self.name)} of {quoted(self.patient_id)}"


def _agrees(given: Details, stored: Details, exactly: bool) -> bool:
    def plain(value: object) -> list[str]:
        # Reading a file trims and normalises its text.
        return unicodedata.normalize("NFC", str(value)).split()

    pairs = zip(given, stored, strict=True)
    return all(new is None or (old is None and not exactly) or plain(new) == plain(old) for new, old in pairs)


def episode_order(episode: Episode) -> tuple[int, int, str]:
    return episode.start_ms, -1 if episode.end_ms is None else episode.end_ms, episode.behavior
