"""Logs with one row for a state's start and another for its stop, as episodes."""

from bisect import bisect_right
from collections import defaultdict, deque
from collections.abc import Hashable, Iterable
from typing import Literal, NamedTuple

from app.imports.record import Observation, Recorder
from app.imports.table import Table
from app.imports.text import fold, quoted

Kind = Literal["start", "stop", "point"]
KINDS: dict[str, Kind] = {
    "start": "start",
    "stop": "stop",
    "point": "point",
    "statestart": "start",
    "statestop": "stop",
    "statepoint": "point",
    "pointevent": "point",
    "begin": "start",
    "end": "stop",
    "onset": "start",
    "offset": "stop",
}


class Mark(NamedTuple):
    at_ms: int
    kind: Kind
    label: str
    row: int
    modifiers: Hashable = ()
    # Where a start says how long it lasts, in case the log leaves out its stop.
    end_ms: int | None = None


def mark_column(table: Table) -> int | None:
    """The column that says whether a row starts or stops something, if there is one."""
    rows = table.first_rows(200)
    for column in range(len(table.header)):
        kinds = {KINDS.get(fold(row[column])) for row in rows if row[column]}
        if {"start", "stop"} <= kinds and None not in kinds:
            return column
    return None


def record_marks(recorder: Recorder, observation: Observation, marks: Iterable[Mark]) -> None:
    """The rows may be in any order."""
    by_state: defaultdict[Hashable, list[Mark]] = defaultdict(list)
    for mark in marks:
        if mark.kind == "point":
            recorder.add(observation, mark.label, mark.at_ms, None, mark.row)
        else:
            by_state[mark.label.casefold(), mark.modifiers].append(mark)
    # A modifier is sometimes recorded on only one of a state's two rows.
    by_label: defaultdict[str, list[Mark]] = defaultdict(list)
    for same_state in by_state.values():
        for mark in _pair(recorder, observation, same_state):
            by_label[mark.label.casefold()].append(mark)
    for same_label in by_label.values():
        for mark in _pair(recorder, observation, same_label):
            _record_unpaired(recorder, observation, mark)


def _pair(recorder: Recorder, observation: Observation, marks: list[Mark]) -> list[Mark]:
    """Record each start whose stop comes no later than the next start. Returns the marks left over."""
    marks.sort(key=lambda mark: mark.at_ms)
    starts = [mark for mark in marks if mark.kind == "start"]
    stops = deque(mark for mark in marks if mark.kind == "stop")
    unpaired = []
    for start in starts:
        while stops and stops[0].at_ms < start.at_ms:
            unpaired.append(stops.popleft())
        # Two states that start together are both open until their stops.
        later = bisect_right(starts, start.at_ms, key=lambda mark: mark.at_ms)
        if stops and (later == len(starts) or stops[0].at_ms <= starts[later].at_ms):
            recorder.add(observation, start.label, start.at_ms, stops.popleft().at_ms, start.row)
        else:
            unpaired.append(start)
    return [*unpaired, *stops]


def _record_unpaired(recorder: Recorder, observation: Observation, mark: Mark) -> None:
    if mark.kind == "stop":
        recorder.warn(
            f"{_about(observation, mark.label, mark.at_ms)} stops without a start, and was left out."
        )
        return
    recorder.add(observation, mark.label, mark.at_ms, mark.end_ms, mark.row)
    if mark.end_ms is None:
        warn_unclosed(recorder, observation, mark.label, mark.at_ms)


def warn_unclosed(recorder: Recorder, observation: Observation, label: str, at_ms: int) -> None:
    recorder.warn(
        f"{_about(observation, label, at_ms)} is unclosed: it never stops. It is kept without an end."
    )


def _about(observation: Observation, label: str, at_ms: int) -> str:
    return f"{observation.where}: in {quoted(observation.name)}, {quoted(label)} at {at_ms / 1000} s"
