"""Cues, states and levels, as a model takes them."""

from typing import Literal, NamedTuple, get_args

Kind = Literal["cue", "state", "level"]
KINDS: tuple[Kind, ...] = get_args(Kind)

# A session takes in the cues of this long before its start, whether or not anyone was observing.
CUE_LOOKBACK_MS = 12 * 60 * 60 * 1000


class Signal(NamedTuple):
    """Times are whole milliseconds since the session's start, and negative before it.

    A state or a level holds from `at_ms` until `until_ms`, or until the next signal of its name.
    """

    at_ms: int
    name: str
    until_ms: int | None = None
    value: float | None = None


class Driver(NamedTuple):
    """Something that is raising the intensity, and the share of the intensity that would go without it."""

    kind: Literal["onsets", "hour", "cue", "state", "level"]
    share: float
    name: str | None = None
    minutes_ago: float | None = None  # of a cue's latest instance
    hour: float | None = None  # of the local day
    high: bool | None = None  # whether a level is above its usual value
