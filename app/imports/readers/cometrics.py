"""cometrics sessions, as JSON or as CSV."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from app.errors import InvalidInput
from app.imports.readers.documents import expect, milliseconds
from app.imports.record import Observation, Recorder
from app.imports.table import Table
from app.imports.text import fold
from app.imports.values import BadValue, is_missing, to_datetime

RELIABILITY_RANK = 100


def is_document(document: dict[str, Any]) -> bool:
    return "Event History" in document or {"Session Time", "Primary Data"} <= document.keys()


def is_table(names: set[str]) -> bool:
    return {"tag", "onset", "offset"} <= names


def has_one_session(table: Table) -> bool:
    """A log may call its columns the same, but has dates beside them."""
    return not table.has("Date")


def read_document(document: dict[str, Any], recorder: Recorder) -> None:
    observation = _open(recorder, recorder.file_name, lambda key: str(document.get(key, "")).strip())
    # Early versions have numbered keys in place of a list.
    history = document.get("Event History", [event for key, event in document.items() if key.isdigit()])
    for number, event in enumerate(expect(history, list, f"{recorder.file_name}, Event History"), 1):
        where = f"{recorder.file_name}, event {number}"
        if len(expect(event, list, where)) < 2 or event[1] == []:
            raise InvalidInput(f"{where}: an event needs a tag and a time.")
        times = [milliseconds(at, where) for at in (event[1] if isinstance(event[1], list) else event[1:2])]
        if times[-1] < times[0]:
            raise InvalidInput(f"{where}: the event ends before it starts.")
        tag = expect(event[0], str, where).strip()
        recorder.add(observation, tag, times[0], times[-1] if len(times) > 1 else None)


def read_table(table: Table, recorder: Recorder) -> None:
    tag = table.required("Tag")
    onset, offset = table.required("Onset", numbers=True), table.required("Offset", numbers=True)
    # Early versions number their events, and list the session's fields among them without a number.
    number, rows = table.column("Event"), list(table.rows())
    fields = {cells[tag]: cells[onset] for _, cells in rows if number is not None and not cells[number]}
    observation = _open(recorder, table.place, lambda key: fields.get(key) or table.stated(key))
    for row in rows:
        if number is not None and not row[1][number]:
            continue
        start_ms, end_ms = table.milliseconds(row, onset), table.optional_milliseconds(row, offset)
        if not row[1][tag]:
            raise table.error(row, tag, "should name a behaviour")
        if end_ms is not None and end_ms < start_ms:
            raise table.error(row, offset, "is before the episode's start")
        recorder.add(observation, row[1][tag], start_ms, end_ms, row[0])


def _open(recorder: Recorder, where: str, stated: Callable[[str], str]) -> Observation:
    """The name leaves out the time of day, so that both raters' records of a session share it."""
    day = stated("Session Date")
    with suppress(BadValue):
        day = to_datetime(day, lambda: recorder.options.date_order).date().isoformat()
    number = stated("Session Number").removesuffix(".0")
    parts = [day, stated("Assessment Name"), stated("Condition Name"), number]
    length = stated("Session Time")
    length_ms = None if is_missing(length) else milliseconds(length, f"{where}, Session Time")
    observation = recorder.open(where, " ".join(filter(None, parts)) or recorder.stem, "", length_ms or None)
    recorder.date(observation, f"{day} {stated('Session Start Time')}".strip())
    if fold(stated("Primary Data")).startswith("reli"):
        observation.rank, observation.is_second = RELIABILITY_RANK, True
    return observation
