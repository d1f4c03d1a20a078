"""The columns that hold what staff add to an episode."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from pydantic import TypeAdapter, ValidationError

from app.http.fields import Identifier, Note
from app.imports.options import DETAIL_COLUMNS
from app.imports.past import NO_DETAILS, Details
from app.imports.sheets import Row
from app.imports.table import Table
from app.imports.text import unguard_formula
from app.imports.values import BadValue

_NAME: TypeAdapter[str] = TypeAdapter(Identifier)
_NOTE: TypeAdapter[str] = TypeAdapter(Note)


def _checked(kind: TypeAdapter[str], text: str) -> str:
    try:
        return kind.validate_python(unguard_formula(str(text)))
    except ValidationError as error:
        raise BadValue(f"is refused: {error.errors()[0]['msg'].removeprefix('Value error, ')}") from None


def _severity(text: str) -> int:
    if text not in ("1", "2", "3"):
        raise BadValue("is not a severity of 1, 2 or 3")
    return int(text)


to_name, to_note = partial(_checked, _NAME), partial(_checked, _NOTE)
_READERS: tuple[Any, ...] = (to_name, _severity, to_note, to_name, to_note)


class DetailColumns:
    def __init__(self, table: Table, columns: Mapping[str, int | None]) -> None:
        self._table = table
        self._columns = [
            (field, column, read)
            for field, name, read in zip(Details._fields, DETAIL_COLUMNS, _READERS, strict=True)
            if (column := columns.get(name)) is not None
        ]

    def of(self, row: Row) -> Details:
        found = {field: self._table.read(row, at, read) for field, at, read in self._columns if row[1][at]}
        return Details(**found) if found else NO_DETAILS
