from typing import Any, Self

from pydantic import BaseModel, Field, StrictBool

from app.http.fields import Body, Identifier, PatientId, TimeIn, TimeOut
from app.moved import forward
from app.sessions.store import Session
from inference.onsets import Behavior

__getattr__ = forward(__name__)


class NewSession(Body):
    patient_id: PatientId
    ward: Identifier
    id: Identifier | None = None
    started_at: TimeIn | None = None


class SessionEnd(Body):
    ended_at: TimeIn | None = None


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

    @classmethod
    def of(cls, session: Session) -> Self:
        return cls(**vars(session), session_id=session.id, in_episode=session.in_episode)


class NewEpisode(Body):
    id: Identifier
    behavior: Behavior
    at: TimeIn | None = None
    ended_at: TimeIn | None = None
    ongoing: StrictBool | None = None


class EpisodeChange(Body):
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


class Batch(Body):
    onsets: list[Any] = Field(description="Each as for a single POST. They are checked one by one.")


class BatchResult(BaseModel):
    id: str | None
    status: int = Field(description="What a single POST would have answered: 201, 200, 409 or 422.")
    onset: EpisodeOut | None = None
    detail: str | None = None
