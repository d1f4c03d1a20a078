import unicodedata
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, Field, StrictBool, StrictFloat

from app.context.vocabulary import Kind
from app.http.fields import Body, Identifier, Name, Note, TimeIn, TimeOut
from inference.onsets import Behavior

TermName = Annotated[Identifier, AfterValidator(lambda text: unicodedata.normalize("NFC", text))]


class TermIn(Body):
    kind: Kind
    label: Name | None = Field(default=None, description="What screens show. The name, unless it has one.")
    counts_as: Behavior | None = None
    retired: StrictBool = False


class ButtonsIn(Body):
    names: list[TermName | None] = Field(max_length=100)


class NewEntry(Body):
    id: Identifier
    name: TermName
    at: TimeIn | None = None
    ended_at: TimeIn | None = Field(default=None, description="For a level, its expiry.")
    value: StrictFloat | None = None
    alert_id: Identifier | None = None
    session_id: Identifier | None = Field(
        default=None, description="If that session is moved or voided, the entry goes with it."
    )
    note: Note | None = None


class EntryChange(Body):
    name: TermName | None = None
    at: TimeIn | None = None
    ended_at: TimeIn | None = None
    value: StrictFloat | None = None
    alert_id: Identifier | None = None
    note: Note | None = None


class EntryOut(BaseModel):
    id: str
    patient_id: str
    name: str
    kind: Kind
    at: TimeOut
    ended_at: TimeOut | None
    value: float | None
    alert_id: str | None
    session_id: str | None
    note: str | None
    recorded_by: str | None
    retracted: bool


class EntryBatch(Body):
    entries: list[Any] = Field(description="Each as for a single POST. They are checked one by one.")


class EntryResult(BaseModel):
    id: str | None
    status: int = Field(description="What a single POST would have answered: 201, 200, 409 or 422.")
    entry: EntryOut | None = None
    detail: str | None = None


class EntriesRecorded(BaseModel):
    results: list[EntryResult]
