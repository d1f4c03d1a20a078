"""Any file as either a JSON document or sheets of text cells."""

import csv
import gzip
import io
import json
import unicodedata
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from app.errors import InvalidInput, TooLarge
from app.imports.text import Text

MAX_FILE_BYTES = 100 * 1024 * 1024
_DELIMITERS = ",\t;|"

Row = tuple[int, list[str]]


class Number(str):
    """A workbook's numeric cell: the text that it shows, and the exact value behind it."""

    value: float

    def __new__(cls, shown: str, value: float) -> "Number":
        number = super().__new__(cls, shown)
        number.value = value
        return number


@dataclass(frozen=True)
class Sheet:
    """`rows()` starts again from the top, and gives each row that is not blank with its number."""

    place: str
    rows: Callable[[], Iterator[Row]]
    delimiter: str | None = None
    ends_midline: bool = False


def check_size(name: str, size: int, note: str = "") -> None:
    if size > MAX_FILE_BYTES:
        raise TooLarge(f"{name} is larger than the limit of 100 MiB{note}. Split it into several files.")


def gunzip(name: str, data: bytes) -> bytes:
    try:
        with gzip.open(io.BytesIO(data)) as stream:
            unpacked = stream.read(MAX_FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise InvalidInput(f"{name}: the compressed file is damaged or cut short.") from None
    check_size(name, len(unpacked), " once unzipped")
    return unpacked


def read_json(name: str, text: Text) -> dict[str, Any] | None:
    """The file's JSON object, or None if it does not start like one."""
    if not text.open().read(4096).lstrip().startswith("{"):
        return None
    try:
        document: dict[str, Any] = json.load(text.open())
    except json.JSONDecodeError as error:
        where = f"{name}, line {error.lineno}, column {error.colno}"
        hint = " It is not UTF-8, so --encoding may help." if text.guessed else ""
        raise InvalidInput(f"{where}: the JSON is damaged or cut short ({error.msg}).{hint}") from None
    except (RecursionError, ValueError):
        raise InvalidInput(f"{name}: the JSON is nested too deeply, or has an endless number.") from None
    return document


def delimited_readings(name: str, text: Text) -> list[Sheet]:
    """The text under each separator that it might use. The right one yields a known header."""
    head = text.open().read(1 << 16)
    if not head.strip():
        raise InvalidInput(f"{name}: the file is empty.")
    likely = sorted((mark for mark in _DELIMITERS if mark in head), key=head.count, reverse=True)
    midline = not text.data[-4:].rstrip(b"\0").endswith((b"\n", b"\r"))
    return [Sheet(name, partial(_delimited_rows, name, text, mark), mark, midline) for mark in likely or ","]


def _delimited_rows(name: str, text: Text, delimiter: str) -> Iterator[Row]:
    lines = map(partial(unicodedata.normalize, "NFC"), text.open())
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    number = 0
    try:
        for number, cells in enumerate(reader, 1):
            cells = [cell.strip() for cell in cells]
            if any(cells):
                yield number, cells
    except csv.Error as error:
        raise InvalidInput(
            f"{name}, row {number + 1}: a quotation mark is unmatched, or the file is damaged ({error})."
        ) from None
