"""One reader for each format. Each recognises its files by content and fills in the common record."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from app.errors import InvalidInput
from app.imports import raters, sheets, workbooks
from app.imports.incidents import columns as log_columns
from app.imports.incidents import reader as log_reader
from app.imports.incidents import stays
from app.imports.options import IGNORE, NATIVE_COLUMNS, Options
from app.imports.readers import (
    boris_project,
    boris_tables,
    cometrics,
    context_table,
    datatracker,
    flags,
    native,
    observer_xt,
)
from app.imports.record import Recorder
from app.imports.sheets import Row, Sheet
from app.imports.table import Table
from app.imports.text import decode, fold, quoted

_HEADER_SEARCH_ROWS = 300
_INCIDENT_LOG = "incident log"


class UnknownLayout(InvalidInput):
    """A readable file that is in none of the known formats."""


class _Format(NamedTuple):
    name: str
    recognises: Callable[[set[str]], bool]
    read: Callable[[Table, Recorder], None]
    # Where the header alone is not enough to tell.
    confirms: Callable[[Table], bool] = lambda _: True


_TOOL_FORMATS = (
    _Format("Observer XT", observer_xt.recognises, observer_xt.read),
    _Format(
        "BORIS aggregated", boris_tables.is_aggregated, boris_tables.read_aggregated, boris_tables.has_events
    ),
    _Format("BORIS tabular", boris_tables.is_tabular, boris_tables.read_tabular, boris_tables.has_events),
    _Format("cometrics", cometrics.is_table, cometrics.read_table, cometrics.has_one_session),
    _Format("per-sample flags", flags.recognises, flags.read, flags.has_samples),
)


def read_file(data: bytes, recorder: Recorder) -> str:
    """Read one file into `recorder`, and return the name of its format."""
    found = _read_bytes(data, recorder)
    if found.startswith(("BORIS", "Observer")):
        raters.mark_by_name(recorder)
    raters.settle_raters(recorder)
    return found


def _read_bytes(data: bytes, recorder: Recorder) -> str:
    name = recorder.file_name
    sheets.check_size(name, len(data))
    if data.startswith(b"\x1f\x8b"):
        data = sheets.gunzip(name, data)
    if workbooks.is_workbook(data):
        return _read_workbook(workbooks.read_workbook(name, data), recorder)
    text = decode(name, data, recorder.options.encoding)
    if text.guessed:
        recorder.encoding_guessed = True
        recorder.warn(
            f"{name} is not UTF-8, and was read as Windows-1252. If that is wrong, give --encoding."
        )
    document = sheets.read_json(name, text)
    if document is None:
        return _read_delimited(sheets.delimited_readings(name, text), recorder)
    if boris_project.recognises(document):
        boris_project.read(document, recorder)
        return "BORIS project"
    if cometrics.is_document(document):
        cometrics.read_document(document, recorder)
        return "cometrics"
    if datatracker.recognises(document):
        datatracker.read(document, recorder)
        return "DataTracker"
    raise UnknownLayout(f"{name}: this JSON is not a BORIS project, nor a cometrics or DataTracker session.")


def _read_delimited(readings: list[Sheet], recorder: Recorder) -> str:
    for sheet in readings:
        if found := _read_sheet(sheet, recorder):
            return found
    if found := _read_log(readings, recorder):
        return found
    raise _unknown_layout(readings, recorder)


def _read_workbook(worksheets: list[Sheet], recorder: Recorder) -> str:
    found = None
    for sheet in worksheets:
        if this_format := _read_sheet(sheet, recorder) or _read_log([sheet], recorder):
            found = found if found == _INCIDENT_LOG else this_format
        elif _log_header([sheet], recorder.options):
            recorder.warn(f"{sheet.place} looks like an incident log, and was left out. See --incidents.")
        elif next(sheet.rows(), None):
            recorder.warn(f"{sheet.place} has no table of episodes, and was left out.")
    if found is None:
        raise _unknown_layout(worksheets, recorder)
    return found


def _read_sheet(sheet: Sheet, recorder: Recorder) -> str | None:
    formats = _formats(recorder.options)
    head, recorder.sheet = [], sheet.place
    for row in _head(sheet):
        head.append(row)
        names = set(map(fold, row[1]))
        for candidate in formats:
            if candidate.recognises(names) and candidate.confirms(table := Table(sheet, head, recorder)):
                candidate.read(table, recorder)
                return candidate.name
    return None


def _read_log(readings: list[Sheet], recorder: Recorder) -> str | None:
    if not recorder.options.incidents or not (found := _log_header(readings, recorder.options)):
        return None
    recorder.sheet = found[0].place
    log_reader.read(Table(*found, recorder), recorder)
    return _INCIDENT_LOG


def _log_header(readings: list[Sheet], options: Options) -> tuple[Sheet, list[Row]] | None:
    """The reading that looks most like an incident log, with its rows down to the header."""
    best, found = 0, None
    for sheet in readings:
        head = list(islice(_head(sheet), 70))
        if (header := log_columns.find_header(head, options)) and header[0] > best:
            best, found = header[0], (sheet, head[: header[1] + 1])
    return found


def _formats(options: Options) -> tuple[_Format, ...]:
    own = _Format("table" if options.columns else "native", native.recogniser(options), native.read)
    context = _Format("context", context_table.recognises, context_table.read)
    listed_stays = _Format("stays", stays.recognises, stays.read, _is_not_a_log)
    others = (context, *_TOOL_FORMATS, listed_stays)
    # With --incidents, --column is about the log, and a column for each behaviour holds ticks.
    if options.incidents:
        with_sessions = own._replace(confirms=lambda table: table.has("session_id") and not options.columns)
        return (with_sessions, *(it for it in others if it.read is not flags.read))
    return (own, *others)


def _is_not_a_log(table: Table) -> bool:
    """Two words on a title row are no list of stays."""
    fields = [its[0] for its in map(log_columns.meaning, table.header) if its]
    return "onset_s" not in fields and not any(map(log_columns.is_date, table.header))


def _head(sheet: Sheet) -> Iterator[Row]:
    # Under the wrong separator, quotation marks seem unmatched.
    with suppress(*([InvalidInput] if sheet.delimiter else [])):
        yield from islice(sheet.rows(), _HEADER_SEARCH_ROWS)


def _unknown_layout(candidates: list[Sheet], recorder: Recorder) -> UnknownLayout:
    options = recorder.options
    if found := _log_header(candidates, options):
        table = Table(*found, recorder)
        recorder.tables.append(table.preview({}))
        return UnknownLayout(
            f"{table.place} looks like an incident log, with one row for each incident. "
            "Give --incidents, which "
            "also counts the calm days between its rows. For a table of observed sessions, name its columns "
            f"({', '.join(quoted(name) for name in table.header[:30] if name)}) with --column.",
            needs=["incidents"],
            columns=[str(name) for name in table.header if name],
        )
    rows = [[cell for cell in cells if cell] for sheet in candidates for _, cells in islice(_head(sheet), 30)]
    header = max(rows, key=lambda cells: sum(cell[0].isalpha() for cell in cells), default=[])
    if len(header) < 2 or not "".join(header).isprintable():
        return UnknownLayout(
            f"{recorder.file_name}: no table was found. The file is damaged or of another kind."
        )
    names = set(map(fold, header))
    wanted = recorder.options.headers.values() or [
        name for name in NATIVE_COLUMNS[:-1] if "start" not in name
    ]
    missing = ", ".join(quoted(name) for name in wanted if fold(name) not in {*names, IGNORE})
    if options.incidents and not options.columns:
        missing = "a date and a time of day"
    return UnknownLayout(
        f"{recorder.file_name}: the layout is not a known one. It has the columns "
        f"{', '.join(map(quoted, header[:30]))}, and lacks {missing or 'one for onset_s'}. "
        "Name its columns with --column, as in --column 'onset_s=Start time'.",
        needs=["column"],
        columns=[str(name) for name in header],
    )
