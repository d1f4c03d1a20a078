"""The one rule by which a session continues the patient's last one.

Serving, fitting, evaluation and the backtest all take it from here.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import NamedTuple, TypeVar

LONGEST_GAP_MS = 12 * 60 * 60 * 1000

_Session = TypeVar("_Session", bound=Hashable)
_Value = TypeVar("_Value")


def continues(previous_end_ms: int | None, start_ms: int | None) -> bool:
    """Whether the predecessor's onsets go on exciting. None is the time of an undated session."""
    if previous_end_ms is None or start_ms is None:
        return False
    return start_ms - previous_end_ms <= LONGEST_GAP_MS


class Span(NamedTuple):
    """Where a session lies in its patient's stay. `start_ms` is None if it is undated."""

    patient_id: str
    start_ms: int | None
    duration_ms: int
    has_onsets: bool


def predecessors(spans: Sequence[Span]) -> Iterator[tuple[int, int | None]]:
    """Each span's index with its predecessor's, which always comes out before it.

    Of the patient's sessions that started earlier, and lasted any time or have an onset, the predecessor is
    the one that ends last. Ties go by the order given, and an undated session keeps its place in that order.
    """
    places = defaultdict(list)
    for index, span in enumerate(spans):
        places[span.patient_id].append(index)
    for own in places.values():
        by_start = iter(sorted((start, i) for i in own if (start := spans[i].start_ms) is not None))
        last, last_end = None, None
        for place in own:
            start, index = (None, place) if spans[place].start_ms is None else next(by_start)
            yield index, last
            end = None if start is None else start + spans[index].duration_ms
            counts = spans[index].duration_ms > 0 or spans[index].has_onsets
            if counts and (end is None or last_end is None or end >= last_end):
                last, last_end = index, end


def inherit(
    sessions: Sequence[_Session],
    link: Callable[[_Session], _Session | None],
    step: Callable[[_Session, _Value | None], _Value],
) -> Iterator[tuple[_Session, _Value]]:
    """Each session with `step(session, the value of its link)`, following links beyond those given.

    Every value is worked out once, and dropped after its last use, so a long stay takes little memory.
    """
    uses: Counter[_Session] = Counter()
    for session in sessions:
        reached: _Session | None = session
        while reached is not None:
            uses[reached] += 1
            reached = link(reached) if uses[reached] == 1 else None
    known: dict[_Session, _Value] = {}

    def take(session: _Session) -> _Value:
        uses[session] -= 1
        return known[session] if uses[session] else known.pop(session)

    for session in sessions:
        waiting, reached = [], session
        while reached is not None and reached not in known:
            waiting.append(reached)
            reached = link(reached)
        for earlier in reversed(waiting):
            known[earlier] = step(earlier, None if reached is None else take(reached))
            reached = earlier
        yield session, take(session)
