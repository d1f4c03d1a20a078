"""Workbooks as sheets of text cells, which read as they would once saved as CSV."""

import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date, time, timedelta
from functools import partial
from typing import Any

from app.errors import InvalidInput, TooLarge
from app.imports.sheets import Number, Row, Sheet, check_size

_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_MAX_ROWS = 1_048_576
_MAX_CELLS = 30_000_000
_FIXED_DIGITS = re.compile(r"0+(?:\.(0+))?")


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_EXCEL))


def read_workbook(name: str, data: bytes) -> list[Sheet]:
    with _reading(name):
        if data.startswith(_OLD_EXCEL):
            return _other_sheets(name, data)
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_size(name, sum(member.file_size for member in archive.infolist()), " once unzipped")
            # This also proves the sizes that the archive declares.
            if archive.testzip() is not None:
                raise zipfile.BadZipFile
            members = archive.namelist()
        if "content.xml" in members:
            return _other_sheets(name, data)
        if "[Content_Types].xml" not in members:
            raise InvalidInput(f"{name} is an archive, not a workbook. Unzip it and import the folder.")
        return _xlsx_sheets(name, data)


@contextmanager
def _reading(place: str) -> Iterator[None]:
    """Workbook libraries answer a damaged file with almost any exception, and warn about styles."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InvalidInput, TooLarge):
        raise
    except Exception:
        raise InvalidInput(f"{place}: the workbook is damaged, cut short or locked by a password.") from None


def _xlsx_sheets(name: str, data: bytes) -> list[Sheet]:
    import openpyxl

    sheets = []
    for sheet in openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets:
        place = f"{name}, sheet {sheet.title!r}"
        sheets.append(Sheet(place, partial(_xlsx_rows, place, sheet)))
    return sheets


def _xlsx_rows(place: str, sheet: Any) -> Iterator[Row]:
    # Some writers declare a range that is smaller than their data.
    sheet.reset_dimensions()
    rows = ([_shown(cell.value, cell.number_format or "") for cell in row] for row in sheet.iter_rows())
    return _numbered(place, rows)


def _other_sheets(name: str, data: bytes) -> list[Sheet]:
    """XLS and ODS."""
    from python_calamine import CalamineWorkbook

    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = []
    for title in workbook.sheet_names:
        place, sheet = f"{name}, sheet {title!r}", workbook.get_sheet_by_name(title)
        _check_extent(place, sheet.total_height, sheet.total_height * sheet.total_width)
        rows = [[_shown(value, "ss") for value in row] for row in sheet.to_python(skip_empty_area=False)]
        sheets.append(Sheet(place, partial(_numbered, place, rows)))
    return sheets


def _numbered(place: str, rows: Iterable[list[str]]) -> Iterator[Row]:
    remaining, number, cell_count = iter(rows), 0, 0
    while True:
        with _reading(place):
            cells = next(remaining, None)
        if cells is None:
            return
        number += 1
        cell_count += len(cells)
        _check_extent(place, number, cell_count)
        if any(cells):
            yield number, cells


def _check_extent(place: str, rows: int, cells: int) -> None:
    if rows > _MAX_ROWS or cells > _MAX_CELLS:
        raise TooLarge(f"{place} is past the limit of {_MAX_ROWS:,} rows or {_MAX_CELLS:,} cells.")


def _shown(value: object, number_format: str) -> str:
    if value is None:
        return ""
    if isinstance(value, str | bool):
        return unicodedata.normalize("NFC", str(value).strip())
    if isinstance(value, int | float):
        return Number(_shown_number(value, number_format), float(value))
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, time):
        value = timedelta(0, value.second, value.microsecond, minutes=value.minute, hours=value.hour)
    assert isinstance(value, timedelta)
    return _shown_time(value, number_format)


def _shown_number(value: float, number_format: str) -> str:
    """Keep the zeros of an id such as 007 or 1234.10, unless the format would round it."""
    if fixed := _FIXED_DIGITS.fullmatch(number_format):
        shown = f"{value:0{len(number_format)}.{len(fixed[1] or '')}f}"
        if float(shown) == value:
            return shown
    return str(value).removesuffix(".0")


def _shown_time(value: timedelta, number_format: str) -> str:
    minutes, seconds = divmod(round(abs(value).total_seconds(), 3), 60)
    shown = f"{'-' if value < timedelta() else ''}{minutes // 60:.0f}:{minutes % 60:02.0f}"
    # Excel stores a typed 1:30 as an hour and a half, and goes on showing 1:30.
    as_typed = seconds == 0 and number_format.lower() in ("h:mm", "hh:mm")
    return shown if as_typed else f"{shown}:{seconds:06.3f}"
