"""The one rule that turns recorded episodes into the onsets that models see."""

from collections.abc import Iterable
from typing import Literal, NamedTuple, get_args

Behavior = Literal["SIB", "ED", "ATO", "OTHER"]
BEHAVIORS: tuple[Behavior, ...] = get_args(Behavior)
MERGE_GAP_MS = 250
MS_PER_MINUTE = 60_000

# Of episodes that start together, the most dangerous names the onset, whatever order they arrived in.
TIE_ORDER = {"ATO": 0, "SIB": 1, "ED": 2, "OTHER": 3}


class Episode(NamedTuple):
    """Times are whole milliseconds since the session's start."""

    start_ms: int
    end_ms: int | None
    behavior: Behavior


class Onset(NamedTuple):
    at_ms: int
    behavior: Behavior

    @property
    def minutes(self) -> float:
        return self.at_ms / MS_PER_MINUTE


def continue_merge(episodes: Iterable[Episode], latest_end_ms: int | None) -> tuple[list[Onset], int | None]:
    """Merge episodes that follow earlier ones. Returns their onsets and the new latest end."""
    onsets = []
    for start_ms, end_ms, behavior in sorted(episodes, key=lambda e: (e.start_ms, TIE_ORDER[e.behavior])):
        if latest_end_ms is None or start_ms - latest_end_ms > MERGE_GAP_MS:
            onsets.append(Onset(start_ms, behavior))
        latest_end_ms = max(at for at in (start_ms, end_ms, latest_end_ms) if at is not None)
    return onsets, latest_end_ms


def merge_episodes(episodes: Iterable[Episode]) -> list[Onset]:
    """The onsets of one whole session, in time order."""
    return continue_merge(episodes, None)[0]
