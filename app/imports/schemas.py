from pydantic import BaseModel, Field

from app.http.fields import TimeOut
from app.imports.plan import Status


class ReadFile(BaseModel):
    name: str
    format: str


class Label(BaseModel):
    label: str
    count: int
    behavior: str = Field(description="A behaviour, or `ignore`.")


class Totals(BaseModel):
    patients: int
    sessions: int
    hours: float
    episodes: int
    onsets: int
    new: int
    unchanged: int
    changed: int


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


class PastImport(BaseModel):
    id: int
    created_at: TimeOut
    created_by: str
    ward: str
    files: list[str]
    sessions: int = Field(description="Added or replaced.")
    episodes: int
    undone_at: TimeOut | None
