"""FHIR's date search, in which a value stands for the whole year, month, day or second that it names."""

import re
from calendar import monthrange
from datetime import UTC, datetime

from pydantic import TypeAdapter
from sqlalchemy import ColumnElement

from app.clock import DAY, MINUTE, SECOND, to_ms
from app.errors import InvalidInput
from app.http.fields import TimeIn

_TIME = TypeAdapter[int](TimeIn)
_PARTIAL = re.compile(r"([0-9]{4})(?:-([0-9]{2})(?:-([0-9]{2}))?)?")


def date_condition(at: ColumnElement[int], value: str) -> ColumnElement[bool]:
    prefix, text = (value[:2], value[2:]) if re.match("eq|ne|ge|gt|le|lt|sa|eb", value) else ("eq", value)
    try:
        start, end = _span(text)
    except ValueError:
        raise InvalidInput(
            "date: give a year, a month, a day or a time with its offset, as in ge2026-03-02"
        ) from None
    within = at.between(start, end - 1)
    return {
        "eq": within,
        "ne": ~within,
        "ge": at >= start,
        "gt": at >= end,
        "sa": at >= end,
        "le": at < end,
        "lt": at < start,
        "eb": at < start,
    }[prefix]


def _span(text: str) -> tuple[int, int]:
    if partial := _PARTIAL.fullmatch(text):
        year, month, day = partial.groups()
        first = datetime(int(year), int(month or 1), int(day or 1), tzinfo=UTC)
        last_month = int(month or 12)
        last = first.replace(month=last_month, day=int(day or monthrange(first.year, last_month)[1]))
        return to_ms(first), to_ms(last) + DAY
    start = _TIME.validate_python(text)
    if fraction := re.search(r"\.([0-9]+)", text):
        return start, start + 10 ** max(3 - len(fraction[1]), 0)
    return start, start + (SECOND if re.search(r"\d\d:\d\d:\d\d", text) else MINUTE)
