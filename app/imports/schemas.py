from datetime import date
from typing import Literal

from pydantic import BaseModel, Field

from app.http.fields import TimeOut

Status = Literal["new", "unchanged", "changed"]


class ReadFile(BaseModel):
    name: str
    format: str


class Label(BaseModel):
    label: str
    count: int
    behavior: str = Field(description="A behaviour, `ignore`, or context such as `cue:NAME`.")


class TablePreview(BaseModel):
    place: str
    header: list[str]
    rows: list[list[str]] = Field(description="The first few.")
    fields: dict[str, int] = Field(description="The place in `header` of the column taken for each field.")


class Picture(BaseModel):
    """The dated sessions of all patients, as days by hour of the day."""

    timezone: str
    first_day: date
    days_per_column: int
    onsets: list[list[int]] = Field(description="For each column, 24 hours.")
    observed: list[list[bool]]


class Totals(BaseModel):
    """Of the sessions that count. Second observers' are only in `second_sessions`."""

    patients: int
    sessions: int
    hours: float
    episodes: int
    onsets: int
    new: int
    unchanged: int
    changed: int
    extended: int = Field(default=0, description="Changed sessions that only gain episodes: no `replace`.")
    second_sessions: int = Field(default=0, description="New or changed.")
    context: int = Field(default=0, description="Entries in the files.")
    new_context: int = 0


class ImportedSession(BaseModel):
    patient_id: str
    session_id: str
    session_start: TimeOut | None
    duration_s: float
    episodes: int
    onsets: int
    onsets_s: list[float]
    status: Status


class ImportReport(BaseModel):
    import_id: int | None = Field(description="Null for a preview, and when there was nothing to store.")
    dry_run: bool
    ward: str
    files: list[ReadFile]
    totals: Totals
    labels: list[Label]
    sessions: list[ImportedSession]
    warnings: list[str]
    assumptions: list[str] = []
    second_sessions: list[ImportedSession] = []
    new_names: list[str] = Field(default=[], description="What the vocabulary gains.")
    tables: list[TablePreview] = []
    picture: Picture | None = None


class PastImport(BaseModel):
    id: int
    created_at: TimeOut
    created_by: str
    ward: str
    files: list[str]
    sessions: int = Field(description="Added or replaced.")
    episodes: int
    undone_at: TimeOut | None
    context: int = 0
