from typing import Annotated, Any, Self

from pydantic import BaseModel, Field, StrictBool

from app.http.fields import Body, Identifier, Name, Note, PatientId, TimeIn, TimeOut
from app.moved import forward
from app.sessions.store import Pause, Session
from inference.onsets import Behavior

__getattr__ = forward(__name__)


class NewSession(Body):
    patient_id: PatientId
    ward: Identifier
    id: Identifier | None = None
    started_at: TimeIn | None = None
    observer: Name | None = Field(default=None, description="A person's name. The default is the account's.")
    second: StrictBool = Field(default=False, description="A second observer's, which is never counted.")
    ended_at: TimeIn | None = Field(default=None, description="For one that is over by the time it is sent.")


class SessionEnd(Body):
    ended_at: TimeIn | None = None
    pause: Pause | None = Field(default=None, description="Why, if the patient is expected back.")


class Handover(Body):
    id: Identifier | None = None
    at: TimeIn | None = Field(default=None, description="A handover that is older than the last is ignored.")
    observer: Name | None = Field(default=None, description="A person's name. The default is the account's.")


class HelpCall(Body):
    id: Identifier


class SessionMove(Body):
    patient_id: PatientId


class SessionOut(BaseModel):
    id: str
    session_id: str = Field(description="The same as `id`, under the name that forecasts and alerts use.")
    patient_id: str
    ward: str
    started_at: TimeOut
    start_known: bool
    ended_at: TimeOut | None
    abandoned: bool
    last_contact_at: TimeOut | None
    in_episode: bool
    observer: str | None = None
    handover_id: str | None = None
    handed_over_at: TimeOut | None = None
    second: bool = False
    void: bool = False
    pause: Pause | None = None
    cut_off: bool = Field(default=False, description="It has ended by itself, and still raises alerts.")

    @classmethod
    def of(cls, session: Session, **more: Any) -> Self:
        void = session.voided_at is not None
        return cls(**vars(session), session_id=session.id, in_episode=session.in_episode, void=void, **more)


class EpisodeDetails(Body):
    """What staff can say about an episode beyond what the models see."""

    name: Name | None = Field(default=None, description="The unit's own word, from the vocabulary.")
    severity: Annotated[int, Field(ge=1, le=3, strict=True)] | None = None
    note: Note | None = None
    antecedent: Name | None = Field(default=None, description="What came before, from the vocabulary.")


class NewEpisode(EpisodeDetails):
    id: Identifier
    behavior: Behavior
    at: TimeIn | None = None
    ended_at: TimeIn | None = None
    ongoing: StrictBool | None = None


class EpisodeChange(EpisodeDetails):
    at: TimeIn | None = None
    ended_at: TimeIn | None = None
    behavior: Behavior | None = None


class EpisodeOut(BaseModel):
    id: str
    behavior: Behavior
    at: TimeOut
    ended_at: TimeOut | None
    ongoing: bool
    retracted: bool
    recorded_by: str | None = None
    name: str | None = None
    severity: int | None = None
    note: str | None = None
    antecedent: str | None = None


class Batch(Body):
    onsets: list[Any] = Field(description="Each as for a single POST. They are checked one by one.")


class BatchResult(BaseModel):
    id: str | None
    status: int = Field(description="What a single POST would have answered: 201, 200, 409 or 422.")
    onset: EpisodeOut | None = None
    detail: str | None = None
