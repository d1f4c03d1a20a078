"""FHIR search parameters as conditions on sessions and episodes."""

import re
import unicodedata
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, ValidationError
from sqlalchemy import ColumnElement

from app.access.caller import Caller
from app.clock import DAY, MINUTE, SECOND
from app.errors import InvalidInput
from app.fhir.resources import PATIENT_SYSTEM, SESSION_SYSTEM
from app.http.fields import TimeIn
from app.http.paging import Pager
from app.sessions.tables import episodes, sessions

_TIME = TypeAdapter[int](TimeIn)


class Search(BaseModel):
    """An unknown parameter is refused: ignoring a misspelt `patient` would answer for everyone."""

    model_config = ConfigDict(extra="forbid")

    patient: list[str] = []
    subject: list[str] = []
    encounter: list[str] = []
    ward: str | None = None
    count: int = Field(50, alias="_count", ge=1, description="At most 200 are given.")
    format: Literal["json", "application/json", "application/fhir+json"] = Field("json", alias="_format")
    cursor: Annotated[str | None, Field(pattern=r"^[0-9]{1,18}$")] = None

    @property
    def pager(self) -> Pager:
        return Pager(self.cursor, min(self.count, 200))

    def conditions(self, caller: Caller) -> list[ColumnElement[bool]]:
        patients = [_bare_id(value, "Patient", PATIENT_SYSTEM) for value in self.patient + self.subject]
        return [
            caller.ward_filter(sessions.c.ward, self.ward),
            *(sessions.c.patient_id == unicodedata.normalize("NFC", patient) for patient in patients),
            *(sessions.c.id == _bare_id(value, "Encounter", SESSION_SYSTEM) for value in self.encounter),
        ]


class EpisodeSearch(Search):
    date: list[str] = Field([], description="A UTC day or a time, after eq, ge, gt, le or lt.")

    def conditions(self, caller: Caller) -> list[ColumnElement[bool]]:
        return [*super().conditions(caller), *map(_date_condition, self.date)]


def _bare_id(value: str, resource_type: str, system: str) -> str:
    return value.removeprefix(f"{resource_type}/").removeprefix(f"{system}|")


def _date_condition(value: str) -> ColumnElement[bool]:
    """A date stands for the whole day, minute, second or millisecond that it names."""
    prefix, text = (value[:2], value[2:]) if re.match("eq|ge|gt|le|lt", value) else ("eq", value)
    is_day = len(text) == len("2026-03-02")
    try:
        start = _TIME.validate_python(f"{text}T00:00:00Z" if is_day else text)
    except ValidationError:
        raise InvalidInput("date: give a day or a time with its offset, as in ge2026-03-02") from None
    end, at = start + (DAY if is_day else _precision(text)), episodes.c.at
    ranges = {
        "eq": at.between(start, end - 1),
        "ge": at >= start,
        "gt": at >= end,
        "le": at < end,
        "lt": at < start,
    }
    return sessions.c.start_known & ranges[prefix]


def _precision(time: str) -> int:
    if "." in time:
        return 1
    return SECOND if re.search(r"\d\d:\d\d:\d\d", time) else MINUTE
