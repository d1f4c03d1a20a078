"""Rows as CSV, TSV or XLSX."""

import csv
import io
from collections.abc import Iterable, Sequence
from datetime import datetime
from itertools import islice
from typing import IO, Literal

from app.errors import TooLarge
from app.imports.text import guard_formula

Format = Literal["csv", "tsv", "xlsx"]
Cell = str | float | datetime | None

# A longer workbook may be over the limit on imported files once it is unzipped.
_MAX_WORKBOOK_ROWS = 200_000
_WIDTHS = {"session_id": 38, "session_start": 26, "at": 26, "ended_at": 26, "note": 40, "plan": 60}


def write_table(
    title: str, header: Sequence[str], rows: Iterable[Sequence[Cell]], file: IO[bytes], file_format: Format
) -> None:
    """Text stays text, whatever a spreadsheet would make of it."""
    guarded = ([guard_formula(it) if isinstance(it, str) else it for it in row] for row in rows)
    if file_format == "xlsx":
        _write_workbook(title, header, within_workbook_limit(guarded), file)
        return
    text = io.TextIOWrapper(file, "utf-8", newline="")
    try:
        writer = csv.writer(text, delimiter="\t" if file_format == "tsv" else ",", lineterminator="\n")
        writer.writerow(header)
        writer.writerows(guarded)
    finally:
        text.detach()


def _write_workbook(
    title: str, header: Sequence[str], rows: Iterable[Sequence[Cell]], file: IO[bytes]
) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    def kept_as_text(text: str) -> object:
        # Even where it reads like #N/A, and still after someone edits the cell.
        cell = WriteOnlyCell(sheet, text)
        cell.data_type, cell.number_format = "s", "@"
        return cell

    workbook = Workbook(write_only=True)
    sheet = workbook.create_sheet(title)
    sheet.freeze_panes = "A2"
    for number, name in enumerate(header, 1):
        width = _WIDTHS.get(name, 20 if name.startswith("local_") else 16)
        sheet.column_dimensions[get_column_letter(number)].width = width
    sheet.append(list(header))
    for row in rows:
        sheet.append([kept_as_text(it) if isinstance(it, str) else it for it in row])
    workbook.save(file)


def within_workbook_limit(rows: Iterable[Sequence[Cell]]) -> list[Sequence[Cell]]:
    kept = list(islice(rows, _MAX_WORKBOOK_ROWS + 1))
    if len(kept) > _MAX_WORKBOOK_ROWS:
        raise TooLarge(
            f"A workbook is limited to {_MAX_WORKBOOK_ROWS:,} rows. Export as CSV, or fewer dates."
        )
    return kept
