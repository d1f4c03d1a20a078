"""Sessions in the native format, context and the census, as tables."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import IO, Literal, NamedTuple

from app.clock import SECOND, rfc3339
from app.context.bulk import Entry
from app.errors import InvalidInput
from app.exports.spreadsheets import Cell, within_workbook_limit, write_table
from app.exports.spreadsheets import Format as Format
from app.imports.options import DETAIL_COLUMNS, NATIVE_COLUMNS, OBSERVER_COLUMNS, find_zone
from app.imports.past import NO_DETAILS, PastSession, details_of
from app.imports.readers.context_table import COLUMNS as CONTEXT_COLUMNS
from app.patients.store import Patient
from inference.onsets import Episode

# Each has the columns of the one before: the native seven, what staff recorded, and local clock times.
Columns = Literal["native", "recorded", "all"]

_RECORDED = (*NATIVE_COLUMNS, *DETAIL_COLUMNS, *OBSERVER_COLUMNS)
_HEADERS: dict[Columns, tuple[str, ...]] = {
    "native": NATIVE_COLUMNS,
    "recorded": _RECORDED,
    "all": (*_RECORDED, "local_session_start", "local_onset", "local_offset", "timezone"),
}
_RECORDED_CONTEXT = (*CONTEXT_COLUMNS, "note", "recorded_by")
_CONTEXT_HEADERS: dict[Columns, tuple[str, ...]] = {
    "native": CONTEXT_COLUMNS,
    "recorded": _RECORDED_CONTEXT,
    "all": (*_RECORDED_CONTEXT, "local_at", "local_ended_at", "timezone"),
}
_PATIENT_HEADER = ("patient_id", "ward", "room", "plan", "admitted_at", "discharged_at")
# With local times, a longer workbook would be too large to import again.
_MOST_WORKBOOK_ROWS_WITH_ALL = 100_000


class Written(NamedTuple):
    sessions: int
    episodes: int


def format_for(path: Path) -> Format:
    suffix = path.suffix.lower()
    if suffix in (".xls", ".ods", ".json", ".nc"):
        raise InvalidInput(f"{path}: sessions are written as .csv, .tsv or .xlsx.")
    return "xlsx" if suffix == ".xlsx" else "tsv" if suffix == ".tsv" else "csv"


def write_sessions(
    sessions: Iterable[PastSession], file: IO[bytes], file_format: Format, columns: Columns = "native"
) -> Written:
    session_count = episode_count = 0

    def rows() -> Iterator[list[Cell]]:
        nonlocal session_count, episode_count
        for session in sessions:
            if session.is_second_rater and columns == "native":
                continue  # Unmarked, it would count when it is imported again.
            session_count += 1
            episode_count += len(session.episodes)
            yield from _rows(session, columns)

    _write("episodes", _HEADERS, columns, rows(), file, file_format)
    return Written(session_count, episode_count)


def _rows(session: PastSession, columns: Columns) -> Iterator[list[Cell]]:
    start, zone = session.started_at, session.timezone
    about = [session.patient_id, session.name, _utc(start), _seconds(session.duration_ms)]
    observer = [session.observer, "yes" if session.is_second_rater else None]
    episodes: Sequence[Episode | None] = session.episodes
    for episode in episodes or [None]:
        start_ms, end_ms, behavior = episode or (None, None, None)
        row: list[Cell] = [*about, behavior, _seconds(start_ms), _seconds(end_ms)]
        if columns != "native":
            row += [*(details_of(episode) if episode else NO_DETAILS), *observer]
        if columns == "all":
            moments = (None if start is None or ms is None else start + ms for ms in (0, start_ms, end_ms))
            row += [*(_local(at, zone) for at in moments), None if start is None else zone]
        yield row


def write_context(
    entries: Iterable[Entry],
    file: IO[bytes],
    file_format: Format,
    columns: Columns = "native",
    timezones: Mapping[str, str] | None = None,
) -> int:
    """`timezones` are by patient. Returns how many entries were written."""
    count = 0

    def rows() -> Iterator[list[Cell]]:
        nonlocal count
        for it in entries:
            count += 1
            zone = (timezones or {}).get(it.patient_id, "UTC")
            value = (
                int(it.value)
                if it.value is not None and it.value % 1 == 0 and abs(it.value) < 1e15
                else it.value
            )
            row: list[Cell] = [it.patient_id, it.kind, it.name, _utc(it.at), _utc(it.ended_at), value]
            if columns != "native":
                row += [it.note, it.recorded_by]
            yield [*row, _local(it.at, zone), _local(it.ended_at, zone), zone] if columns == "all" else row

    _write("context", _CONTEXT_HEADERS, columns, rows(), file, file_format)
    return count


def write_incident_log(sessions: Iterable[PastSession], file: IO[bytes], file_format: Format) -> int:
    """As a ward would keep it: in order of time, and to the minute. Returns how many rows it has."""
    incidents = sorted(
        ((session.started_at or 0) + episode.start_ms, session.patient_id, episode.behavior)
        for session in sessions
        for episode in session.episodes
    )
    rows = ([patient, *rfc3339(at)[:16].split("T"), behavior] for at, patient, behavior in incidents)
    write_table("incidents", ("Patient", "Date", "Time", "Behaviour"), rows, file, file_format)
    return len(incidents)


def write_patients(patients: Iterable[Patient], file: IO[bytes], file_format: Format) -> None:
    rows = (
        [it.id, it.ward, it.room, it.plan, _utc(it.admitted_at), _utc(it.discharged_at)] for it in patients
    )
    write_table("patients", _PATIENT_HEADER, rows, file, file_format)


def _write(
    title: str,
    headers: Mapping[Columns, Sequence[str]],
    columns: Columns,
    rows: Iterable[Sequence[Cell]],
    file: IO[bytes],
    file_format: Format,
) -> None:
    if file_format == "xlsx":
        rows = within_workbook_limit(rows)
        if columns == "all" and len(rows) > _MOST_WORKBOOK_ROWS_WITH_ALL:
            columns, rows = "recorded", [row[: len(headers["recorded"])] for row in rows]
    write_table(title, headers[columns], rows, file, file_format)


def _seconds(ms: int | None) -> float | None:
    return None if ms is None else ms / SECOND if ms % SECOND else ms // SECOND


def _utc(ms: int | None) -> str | None:
    return None if ms is None else rfc3339(ms)


def _local(ms: int | None, timezone: str) -> datetime | None:
    """To the second, and without an offset, which spreadsheets cannot hold."""
    return (
        None if ms is None else datetime.fromtimestamp(ms // SECOND, find_zone(timezone)).replace(tzinfo=None)
    )
