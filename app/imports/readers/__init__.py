"""One reader for each format. Each recognises its files by content and fills in the common record."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from app.errors import InvalidInput
from app.imports import sheets, workbooks
from app.imports.options import NATIVE_COLUMNS, Options
from app.imports.readers import boris_project, boris_tables, cometrics, flags, native, observer_xt
from app.imports.record import Recorder
from app.imports.sheets import Row, Sheet
from app.imports.table import Table
from app.imports.text import decode, fold, quoted

_HEADER_SEARCH_ROWS = 300


class UnknownLayout(InvalidInput):
    """A readable file that is in none of the known formats."""


class _Format(NamedTuple):
    name: str
    recognises: Callable[[set[str]], bool]
    read: Callable[[Table, Recorder], None]


_TOOL_FORMATS = (
    _Format("Observer XT", observer_xt.recognises, observer_xt.read),
    _Format("BORIS aggregated", boris_tables.is_aggregated, boris_tables.read_aggregated),
    _Format("BORIS tabular", boris_tables.is_tabular, boris_tables.read_tabular),
    _Format("cometrics", cometrics.is_table, cometrics.read_table),
    _Format("per-sample flags", flags.recognises, flags.read),
)


def read_file(data: bytes, recorder: Recorder) -> str:
    """Read one file into `recorder`, and return the name of its format."""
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
    raise UnknownLayout(f"{name}: this JSON is neither a BORIS project nor a cometrics session.")


def _read_delimited(readings: list[Sheet], recorder: Recorder) -> str:
    for sheet in readings:
        if found := _read_sheet(sheet, recorder):
            return found
    raise _unknown_layout(readings, recorder)


def _read_workbook(worksheets: list[Sheet], recorder: Recorder) -> str:
    found = None
    for sheet in worksheets:
        if this_format := _read_sheet(sheet, recorder):
            found = this_format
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
            if candidate.recognises(names):
                candidate.read(Table(sheet, head, recorder), recorder)
                return candidate.name
    return None


def _formats(options: Options) -> tuple[_Format, ...]:
    own = _Format("table" if options.columns else "native", native.recogniser(options), native.read)
    return (own, *_TOOL_FORMATS)


def _head(sheet: Sheet) -> Iterator[Row]:
    # Under the wrong separator, quotation marks seem unmatched.
    with suppress(*([InvalidInput] if sheet.delimiter else [])):
        yield from islice(sheet.rows(), _HEADER_SEARCH_ROWS)


def _unknown_layout(candidates: list[Sheet], recorder: Recorder) -> UnknownLayout:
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
    missing = ", ".join(quoted(name) for name in wanted if fold(name) not in names)
    return UnknownLayout(
        f"{recorder.file_name}: the layout is not a known one. It has the columns "
        f"{', '.join(map(quoted, header[:30]))}, and lacks {missing or 'one for onset_s'}. "
        "Name its columns with --column, as in --column 'onset_s=Start time'.",
        needs=["column"],
        columns=[str(name) for name in header],
    )
