"""Event logs of The Observer XT."""

from app.imports.readers.states import Kind, Mark, record_marks
from app.imports.record import Observation, Recorder
from app.imports.table import Table, cell
from app.imports.text import fold

_TIMES = ("Time_Relative_sf", "Time_Relative_hmsf", "Time_Relative_hms")
_KINDS: dict[str, Kind] = {
    "statestart": "start",
    "statestop": "stop",
    "point": "point",
    "statepoint": "point",
    "pointevent": "point",
}


def recognises(names: set[str]) -> bool:
    return bool(names & set(map(fold, _TIMES)))


def read(table: Table, recorder: Recorder) -> None:
    at = table.required(*_TIMES, numbers=True)
    label, event_type = table.required("Behavior", "Behaviour"), table.required("Event_Type")
    duration = table.column("Duration_sf", numbers=True)
    name, subject = table.column("Observation"), table.column("Subject")
    absolute = table.column("Date_Time_Absolute_dmy_hmsf", dates=True)
    modifiers = [*table.columns_starting("eventlog"), *table.columns_starting("modifier")]
    logs: dict[tuple[str, str], tuple[Observation, list[Mark]]] = {}
    for row in table.rows():
        cells = row[1]
        # A comment, or the observer suspending and resuming.
        if not cells[label] and fold(cells[event_type]) not in _KINDS:
            continue
        if (kind := _KINDS.get(fold(cells[event_type]))) is None:
            raise table.error(row, event_type, "is not State start, State stop or Point")
        at_ms = table.milliseconds(row, at)
        key = cell(row, name) or recorder.stem, cell(row, subject)
        if key not in logs:
            observation = recorder.open(table.where(row), *key)
            recorder.date(observation, cell(row, absolute), lambda: table.date_order() or "dmy")
            if observation.started_at_ms is not None:
                observation.started_at_ms -= at_ms
            logs[key] = observation, []
        lasts_ms = max(table.optional_milliseconds(row, duration) or 0, 0)
        state = tuple(cells[column] for column in modifiers)
        if cells[label]:
            logs[key][1].append(
                Mark(at_ms, kind, cells[label], row[0], state, at_ms + lasts_ms if lasts_ms else None)
            )
        else:
            recorder.warn(f"{table.where(row, label)}: an event without a behaviour was left out.")
    for observation, marks in logs.values():
        record_marks(recorder, observation, marks)
