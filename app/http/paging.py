"""Lists, a page at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Generic, TypeVar

from fastapi import Depends, Query
from pydantic import BaseModel
from sqlalchemy import BigInteger, ColumnElement, Row, Select, literal, tuple_

from app.db import Transaction
from app.errors import InvalidInput

_Item = TypeVar("_Item")


class Page(BaseModel, Generic[_Item]):
    items: list[_Item]
    next: str | None = None


@dataclass(frozen=True)
class Pager:
    cursor: str | None
    limit: int

    def fetch(
        self,
        tx: Transaction,
        query: Select[*tuple[Any, ...]],
        *order: ColumnElement[int],
        descending: bool = False,
    ) -> tuple[Sequence[Row[*tuple[Any, ...]]], str | None]:
        """One page of rows and the next cursor. `order` is selected integer columns, unique together."""
        if self.cursor is not None:
            position = [int(part) for part in self.cursor.split("_")]
            if len(position) != len(order):
                raise InvalidInput("cursor: it is not the `next` of this list")
            last = tuple_(*(literal(value, BigInteger) for value in position))
            query = query.where(tuple_(*order) < last if descending else tuple_(*order) > last)
        ordered = query.order_by(*(column.desc() if descending else column for column in order))
        rows = tx.execute(ordered.limit(self.limit + 1)).all()
        if len(rows) <= self.limit:
            return rows, None
        return rows[:-1], "_".join(str(rows[-2]._mapping[column]) for column in order)


async def _pager(
    cursor: Annotated[str | None, Query(pattern=r"^-?[0-9]{1,18}(_-?[0-9]{1,18})?$")] = None,
    limit: Annotated[int, Query(ge=1, le=1000)] = 1000,
) -> Pager:
    return Pager(cursor, limit)


Paging = Annotated[Pager, Depends(_pager)]
