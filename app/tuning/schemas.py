from typing import Annotated, Literal

from pydantic import BaseModel, Field

from app.alerts.policy import Rule
from app.http.fields import Body, TimeOut
from app.models.families import FamilyChoice
from app.validation.options import DEFAULT_BUDGET, Budget
from app.validation.tally import LevelFigures

Seed = Annotated[int, Field(ge=0, lt=2**31, strict=True)]


class UnitFitRequest(Body):
    budget_per_hour: Annotated[Budget, Field(strict=True)] = DEFAULT_BUDGET
    seed: Seed = 0


class Heard(LevelFigures):
    """What the level that sounds would have done in some sessions."""

    sessions: int
    patients: int
    hours: float
    onsets: int
    likely_most_per_hour: float = Field(description="`alerts_per_hour` plus two standard errors.")
    cleared: int = Field(description="Alerts that ended because the risk fell, and not with their session.")
    usual_length_s: float | None = Field(description="The median time for which an alert stayed up.")
    first_onsets: int = Field(description="Onsets after 30 observed minutes without one.")
    first_onsets_covered: int


class Proposal(BaseModel):
    """`rules`, `heard` and `model_id` are null if no policy is worth having."""

    verdict: str
    details: list[str] = Field(default=[], description="What staff would have heard, in plain words.")
    cautions: list[str] = []
    rules: tuple[Rule, ...] | None = None
    heard: Heard | None = None
    model_id: str | None = None
    family: str | None = None
    choice: FamilyChoice | None = None


class UnitFit(BaseModel):
    id: str
    ward: str
    budget_per_hour: float
    seed: int
    state: Literal["queued", "running", "succeeded", "failed"]
    progress: float
    created_at: TimeOut
    created_by: str
    finished_at: TimeOut | None
    error: str | None
    proposal: Proposal | None = Field(default=None, description="Null until it is ready, or once discarded.")
    accepted_at: TimeOut | None = None
    accepted_by: str | None = None
