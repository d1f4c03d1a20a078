"""FHIR search parameters as conditions on sessions and episodes.

A repeated parameter must hold each time, and a list with commas must hold for one of its values.
"""

import re
import unicodedata
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field
from sqlalchemy import ColumnElement, false, or_, true

from app.access.caller import Caller
from app.errors import InvalidInput
from app.fhir.dates import date_condition
from app.fhir.resources import PATIENT_SYSTEM, SESSION_SYSTEM
from app.http.paging import Pager
from app.sessions.tables import episodes, sessions

KEY = "([0-9]{1,18})"
_MOST_VALUES = 200


class Search(BaseModel):
    """An unknown parameter is refused: ignoring a misspelt `patient` would answer for everyone."""

    model_config = ConfigDict(extra="forbid")

    patient: list[str] = []
    subject: list[str] = []
    encounter: list[str] = []
    ward: str | None = None
    count: int = Field(50, alias="_count", ge=1, description="At most 200 are given.")
    format: str = Field("json", alias="_format", description="Only JSON is served.")
    cursor: Annotated[str | None, Field(pattern=r"^[0-9]{1,18}$")] = None
    ids: list[str] = Field([], alias="_id")
    patient_identifier: list[str] = Field([], alias="patient:identifier")
    subject_identifier: list[str] = Field([], alias="subject:identifier")
    subject_patient: list[str] = Field([], alias="subject:Patient")
    encounter_identifier: list[str] = Field([], alias="encounter:identifier")

    @property
    def pager(self) -> Pager:
        return Pager(self.cursor, min(self.count, 200))

    def conditions(self, caller: Caller) -> list[ColumnElement[bool]]:
        if (
            sum(len(_alternatives(one)) for _, given in self if isinstance(given, list) for one in given)
            > _MOST_VALUES
        ):
            raise InvalidInput(f"the search is over the limit of {_MOST_VALUES} values")
        patients = self.patient + self.subject + self.subject_patient
        patients += self.patient_identifier + self.subject_identifier
        encounters = self.encounter + self.encounter_identifier
        return [
            self._wards(caller),
            *(
                _refers_to(
                    sessions.c.patient_id, unicodedata.normalize("NFC", value), "Patient", PATIENT_SYSTEM
                )
                for value in patients
            ),
            *(_refers_to(sessions.c.id, value, "Encounter", SESSION_SYSTEM) for value in encounters),
            *(or_(*map(self._has_id, _alternatives(value))) for value in self.ids),
        ]

    def _wards(self, caller: Caller) -> ColumnElement[bool]:
        if self.ward is None or self.ward in caller.wards:
            return caller.ward_filter(sessions.c.ward, self.ward)
        for ward in (wards := _alternatives(self.ward)[:_MOST_VALUES]):
            caller.require_ward(ward)
        return sessions.c.ward.in_([self.ward, *wards]) & caller.ward_filter(sessions.c.ward)

    def _has_id(self, id: str) -> ColumnElement[bool]:
        return sessions.c.key == int(id) if re.fullmatch(KEY, id) else false()


class EpisodeSearch(Search):
    date: list[str] = Field([], description="A UTC year, month or day, or a time, after a prefix such as ge.")

    def conditions(self, caller: Caller) -> list[ColumnElement[bool]]:
        shared = super().conditions(caller)
        dates = (
            or_(*(date_condition(episodes.c.at, one) for one in _alternatives(value))) for value in self.date
        )
        return [*shared, *(sessions.c.start_known & condition for condition in dates)]

    def _has_id(self, id: str) -> ColumnElement[bool]:
        keys = re.fullmatch(f"{KEY}-{KEY}", id)
        return (sessions.c.key == int(keys[1])) & (episodes.c.key == int(keys[2])) if keys else false()


def _alternatives(value: str) -> list[str]:
    """A backslash makes the comma, bar, dollar or backslash after it plain text."""
    items = re.findall(r"(?:^|,)((?:\\.|[^,])*)", value, re.DOTALL)
    return [re.sub(r"\\([,|$\\])", r"\1", item) for item in items]


def _refers_to(
    column: ColumnElement[str], value: str, resource_type: str, system: str
) -> ColumnElement[bool]:
    alternatives = _alternatives(value)
    if f"{system}|" in alternatives:
        return true()
    # An id may hold a comma itself, so the whole value is tried too.
    ids = {one.removeprefix(f"{resource_type}/").removeprefix(f"{system}|") for one in (value, *alternatives)}
    return column.in_(ids)
