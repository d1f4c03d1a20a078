"""Sessions in the native format, as CSV, TSV or XLSX."""

import csv
import io
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import IO, Literal, NamedTuple

from app.clock import SECOND, rfc3339
from app.errors import InvalidInput, TooLarge
from app.imports.options import NATIVE_COLUMNS
from app.imports.past import PastSession
from app.imports.text import guard_formula

Format = Literal["csv", "tsv", "xlsx"]

# A longer workbook may be over the limit on imported files once it is unzipped.
_MAX_WORKBOOK_ROWS = 200_000
_COLUMN_WIDTHS = {"A": 16, "B": 38, "C": 26, "D": 12, "E": 10, "F": 12, "G": 12}

_Cell = str | float | None


class Written(NamedTuple):
    sessions: int
    episodes: int


def format_for(path: Path) -> Format:
    suffix = path.suffix.lower()
    if suffix in (".xls", ".ods", ".json", ".nc"):
        raise InvalidInput(f"{path}: sessions are written as .csv, .tsv or .xlsx.")
    return "xlsx" if suffix == ".xlsx" else "tsv" if suffix == ".tsv" else "csv"


def write_sessions(sessions: Iterable[PastSession], file: IO[bytes], file_format: Format) -> Written:
    session_count = episode_count = 0

    def rows() -> Iterator[list[_Cell]]:
        nonlocal session_count, episode_count
        for session in sessions:
            session_count += 1
            episode_count += len(session.episodes)
            yield from _rows(session)

    if file_format == "xlsx":
        _write_workbook(_within_workbook_limit(rows()), file)
    else:
        _write_text(rows(), file, "\t" if file_format == "tsv" else ",")
    return Written(session_count, episode_count)


def _rows(session: PastSession) -> Iterator[list[_Cell]]:
    start = None if session.started_at is None else rfc3339(session.started_at)
    about = [
        guard_formula(session.patient_id),
        guard_formula(session.name),
        start,
        _seconds(session.duration_ms),
    ]
    if not session.episodes:
        yield [*about, None, None, None]
    for start_ms, end_ms, behavior in session.episodes:
        yield [*about, behavior, _seconds(start_ms), None if end_ms is None else _seconds(end_ms)]


def _seconds(ms: int) -> float:
    return ms / SECOND if ms % SECOND else ms // SECOND


def _write_text(rows: Iterable[list[_Cell]], file: IO[bytes], delimiter: str) -> None:
    text = io.TextIOWrapper(file, "utf-8", newline="")
    try:
        writer = csv.writer(text, delimiter=delimiter, lineterminator="\n")
        writer.writerow(NATIVE_COLUMNS)
        writer.writerows(rows)
    finally:
        text.detach()


def _write_workbook(rows: Iterable[list[_Cell]], file: IO[bytes]) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    workbook = Workbook(write_only=True)
    sheet = workbook.create_sheet("episodes")
    sheet.freeze_panes = "A2"
    for column, width in _COLUMN_WIDTHS.items():
        sheet.column_dimensions[column].width = width
    sheet.append(NATIVE_COLUMNS)
    for row in rows:
        ids = [WriteOnlyCell(sheet, text) for text in row[:2]]
        for cell in ids:
            # Text, even where it reads like #N/A, and still text after someone edits the cell.
            cell.data_type, cell.number_format = "s", "@"
        sheet.append([*ids, *row[2:]])
    workbook.save(file)


def _within_workbook_limit(rows: Iterable[list[_Cell]]) -> list[list[_Cell]]:
    kept = list(islice(rows, _MAX_WORKBOOK_ROWS + 1))
    if len(kept) > _MAX_WORKBOOK_ROWS:
        raise TooLarge(
            f"A workbook is limited to {_MAX_WORKBOOK_ROWS:,} rows. Export as CSV, or fewer dates."
        )
    return kept
