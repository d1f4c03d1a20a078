"""Event logs of The Observer XT, with its present headers or the older ones."""

from app.clock import SECOND
from app.imports.readers.states import KINDS, Mark, record_marks
from app.imports.record import Observation, Recorder
from app.imports.table import Table, cell
from app.imports.text import fold, quoted

_TIMES = (
    "Time_Relative_sf",
    "Time_Relative_hmsf",
    "Time_Relative_hms",
    "Time_Relative_s",
    "Relative Time (seconds)",
    "Relative Time (s)",
    "Relative Time (hh:mm:ss.ms)",
    "Relative Time (hh:mm:ss.f)",
    "Relative Time (hh:mm:ss)",
    "Relative Time",
)
_SAME_STRETCH_MS = 30 * SECOND

_Logs = dict[str, list[Mark]]


def recognises(names: set[str]) -> bool:
    return bool(names & set(map(fold, _TIMES))) and bool(names & {"eventtype", "eventlog", "observation"})


def read(table: Table, recorder: Recorder) -> None:
    at = table.required(*_TIMES, numbers=True)
    label, event_type = table.required("Behavior", "Behaviour"), table.required("Event_Type")
    duration = table.column("Duration_sf", "Duration (seconds)", numbers=True)
    name, subject = table.column("Observation", "Observation Name"), table.column("Subject")
    log = table.column("Event_Log", "Event Log File Name", "Event Log Name")
    absolute = table.column("Date_Time_Absolute_dmy_hmsf", dates=True)
    modifiers = table.columns_starting("modifier")
    found: dict[tuple[str, str], tuple[Observation, _Logs]] = {}
    spellings: dict[str, str] = {}
    for row in table.rows():
        cells = row[1]
        # A comment, or the observer suspending and resuming.
        if not cells[label] and fold(cells[event_type]) not in KINDS:
            continue
        if (kind := KINDS.get(fold(cells[event_type]))) is None:
            raise table.error(row, event_type, "is not State start, State stop or Point")
        at_ms = table.milliseconds(row, at)
        key = cell(row, name) or recorder.stem, cell(row, subject)
        if key not in found:
            observation = recorder.open(table.where(row), *key)
            recorder.date(observation, cell(row, absolute), lambda: table.date_order() or "dmy")
            if observation.started_at_ms is not None:
                observation.started_at_ms -= at_ms
            found[key] = observation, {}
        lasts_ms = max(table.optional_milliseconds(row, duration) or 0, 0)
        state = (fold(cell(row, log)), *(cells[column] for column in modifiers))
        if cells[label]:
            mark = Mark(at_ms, kind, cells[label], row[0], state, at_ms + lasts_ms if lasts_ms else None)
            log_name = spellings.setdefault(fold(cell(row, log)), cell(row, log))
            found[key][1].setdefault(log_name, []).append(mark)
        else:
            recorder.warn(f"{table.where(row, label)}: an event without a behaviour was left out.")
    # One coder is the first throughout the file, whoever's row comes first in an observation.
    order = list(dict.fromkeys(name for _, logs in found.values() for name in logs))
    order.sort(key=lambda name: any(word in fold(name) for word in ("reli", "ioa", "second")))
    for observation, logs in found.values():
        _record(recorder, observation, {name: logs[name] for name in order if name in logs})


def _record(recorder: Recorder, observation: Observation, logs: _Logs) -> None:
    """Logs may share out the behaviours or the time. One that codes the same again is a second coder's."""
    counted: list[Mark] = []
    for name, marks in logs.items():
        if recorder.options.observer == "first" or not _code_the_same(counted, marks):
            counted += marks
            continue
        second = recorder.open(observation.where, observation.name, observation.subject)
        second.started_at_ms, second.local_date = observation.started_at_ms, observation.local_date
        second.is_second, second.observer = True, str(name)[:128]
        record_marks(recorder, second, marks)
    if len(logs) > 1 and len(counted) == sum(map(len, logs.values())):
        names = " and ".join(map(quoted, logs))
        recorder.warn(f"{observation.where}: the event logs {names} were joined as one observer's.")
    record_marks(recorder, observation, counted)


def _code_the_same(first: list[Mark], second: list[Mark]) -> bool:
    if not {mark.label.casefold() for mark in first} & {mark.label.casefold() for mark in second}:
        return False
    times = [[mark.at_ms for mark in marks] for marks in (first, second)]
    return max(map(min, times)) <= min(map(max, times)) + _SAME_STRETCH_MS
