"""Cues, states and levels, as a model takes them."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from datetime import datetime
from operator import attrgetter
from typing import Literal, NamedTuple, get_args
from zoneinfo import ZoneInfo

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


class Context(NamedTuple):
    """What surrounds one dated session. `signals` are in the order of time, and `kinds` has their names."""

    timezone: str = "UTC"
    signals: tuple[Signal, ...] = ()
    kinds: Mapping[str, Kind] = {}


NO_CONTEXT = Context()


def minute_of_day(at_ms: int, timezone: str) -> float:
    """On the local clock. A session keeps the offset of its start, also through a change to summer time."""
    local = datetime.fromtimestamp(at_ms / 1000, ZoneInfo(timezone))
    return local.hour * 60 + local.minute + at_ms % 60_000 / 60_000


def signals_around(
    by_name: Mapping[str, Sequence[Signal]], kinds: Mapping[str, Kind], start_ms: int, duration_ms: int
) -> tuple[Signal, ...]:
    """One session's share of a patient's signals, which are in order and timed on the clock of `start_ms`."""
    found, time = [], attrgetter("at_ms")
    for name, own in by_name.items():
        if kinds[name] == "cue":
            first = bisect_left(own, start_ms - CUE_LOOKBACK_MS, key=time)
        else:
            first = max(bisect_left(own, start_ms, key=time) - 1, 0)
        for at, _, until, value in own[first : bisect_right(own, start_ms + duration_ms, key=time)]:
            found.append(Signal(at - start_ms, name, None if until is None else until - start_ms, value))
    return tuple(sorted(found, key=time))
