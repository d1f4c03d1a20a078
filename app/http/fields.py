"""Field types that requests and answers share."""

import re
import unicodedata
from datetime import datetime
from functools import cache
from typing import Annotated
from zoneinfo import available_timezones

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    PlainSerializer,
    StringConstraints,
    WithJsonSchema,
)

from app.clock import rfc3339, to_ms

_RFC3339 = re.compile(r"(\d{4}-\d\d-\d\d[Tt ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?)([Zz]|[-+ ]\d\d:?\d\d)?", re.ASCII)
_DATE_TIME = WithJsonSchema({"type": "string", "format": "date-time"})


def _parse_time(value: object) -> int:
    match = _RFC3339.fullmatch(value) if isinstance(value, str) else None
    if match is None:
        raise ValueError("is not an RFC 3339 time, such as 2026-03-02T14:30:00Z")
    if match[2] is None:
        raise ValueError("has no time zone: add Z or an offset such as +01:00")
    # An unescaped plus sign in a query arrives as a space.
    moment = datetime.fromisoformat(match[1] + match[2].upper().replace(" ", "+"))
    if not 1970 <= moment.year < 9000:
        raise ValueError("must be between the years 1970 and 9000")
    return to_ms(moment)


def _printable(text: str) -> str:
    if any(unicodedata.category(character) in ("Cc", "Cs") for character in text):
        raise ValueError("must not contain control characters")
    if text != text.strip():
        raise ValueError("must not begin or end with a space")
    return text


def _addressable(text: str) -> str:
    if "/" in text or text in (".", ".."):
        raise ValueError("must not contain a slash or be only dots, because it becomes part of a URL")
    return text


def _prose(text: str) -> str:
    if any(unicodedata.category(c) in ("Cc", "Cs") and c not in "\n\r\t" for c in text):
        raise ValueError("must not contain control characters")
    return text


_time_zones = cache(available_timezones)


def _time_zone(name: str) -> str:
    if name not in _time_zones():
        raise ValueError("is not a time zone's name, such as America/New_York")
    return name


TimeIn = Annotated[int, BeforeValidator(_parse_time), _DATE_TIME]
TimeOut = Annotated[int, PlainSerializer(rfc3339, return_type=str), _DATE_TIME]
Name = Annotated[str, StringConstraints(min_length=1, max_length=128), AfterValidator(_printable)]
# The same letters can be encoded in two ways, which must not make two patients.
PatientId = Annotated[Name, AfterValidator(lambda text: unicodedata.normalize("NFC", text))]
Identifier = Annotated[Name, AfterValidator(_addressable)]
Note = Annotated[str, StringConstraints(max_length=2000), AfterValidator(_prose)]
TimeZone = Annotated[Name, AfterValidator(_time_zone)]


class Body(BaseModel):
    """A request body. A misspelt field is refused, because ignoring it would store the wrong thing."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)
