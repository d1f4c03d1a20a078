"""A patient's summary. Rates are onsets for each observed hour, and `low` to `high` is a 90% interval."""

import datetime

from pydantic import BaseModel, Field

from app.http.fields import TimeOut
from app.models.reference import ModelRef
from inference.onsets import Behavior
from inference.rounds.responses import Verdict


class Totals(BaseModel):
    observed_h: float
    episodes: int
    onsets: int = Field(description="Episodes that overlap, or follow within 250 ms, make one onset.")
    per_hour: float | None = Field(description="Onsets for each observed hour. Null if unobserved.")


class DayOut(Totals):
    date: datetime.date
    by_behavior: dict[Behavior, int] = Field(description="The onsets, by the class that began each.")
    by_hour: list[float | None] = Field(description="`per_hour` in each of the 24 hours of the clock.")


class HourOut(BaseModel):
    hour: int
    observed_h: float
    onsets: int
    per_hour: float | None
    low: float | None
    high: float | None


class WorstTime(BaseModel):
    from_hour: int
    to_hour: int
    per_hour: float
    otherwise_per_hour: float
    clear: bool = Field(description="False if chance could well have made these hours the highest.")


class BehaviorOut(BaseModel):
    behavior: Behavior
    name: str | None = Field(description="The unit's own word, where the episodes have one.")
    label: str
    episodes: int
    severe: int = Field(description="Episodes of severity 3.")


class Antecedent(BaseModel):
    name: str
    kind: str
    label: str
    bursts: int = Field(description="Bursts that began in this state, or within 10 minutes after this cue.")
    share: float | None = Field(description="Of all the bursts.")
    share_anyway: float | None = Field(description="Of all the time in which a burst could have begun.")
    stands_out: bool = Field(description="More than chance would bring. An association, not a cause.")
    named_by_staff: int = Field(description="Episodes for which staff gave it as what came before.")


class Effect(BaseModel):
    name: str
    label: str
    kind: str
    median: float = Field(
        description="A cue's onsets, a state's ratio, or a level's for a standard deviation."
    )
    q05: float
    q95: float


class Comparison(BaseModel):
    against: int = Field(description="The index in `phases` of the one that this is compared with.")
    ratio: float | None = Field(description="This phase's rate over the other's.")
    low: float | None = Field(description="Null with under 3 observed days in either phase.")
    high: float | None
    nap_lower: float | None = Field(description="Non-overlap of all pairs of days, if lower is better.")
    nap_higher: float | None = Field(description="The same, if higher is better.")


class PhaseOut(Totals):
    id: str | None = Field(description="Of its entry of context. Null for time without a phase.")
    name: str | None
    label: str
    value: float | None
    note: str | None
    at: TimeOut | None
    ended_at: TimeOut | None
    first_day: float = Field(description="Where it begins in `days`: 2.5 is halfway through the third.")
    last_day: float
    observed_days: int
    comparison: Comparison | None = None


class ResponseOut(BaseModel):
    name: str
    label: str
    times: int
    compared: int = Field(description="Those in observed time, repeats left out, and at most the latest 60.")
    observed_min: float = Field(description="The time after them: up to 30 minutes each, while observed.")
    followed: int = Field(description="The onsets in that time.")
    forecast: float | None = Field(description="The onsets forecast for that time, at each one's moment.")
    forecast_low: int | None
    forecast_high: int | None
    at_like_moments: float | None = Field(description="The onsets after as many like moments without one.")
    verdict: Verdict = Field(description="An association. `fewer` and `more` hold against both yardsticks.")


class Summary(Totals):
    patient_id: str
    ward: str
    timezone: str
    first: datetime.date = Field(serialization_alias="from")
    last: datetime.date = Field(serialization_alias="to")
    undated_sessions: int = Field(description="Sessions without a date, which are on no day.")
    days: list[DayOut]
    behaviors: list[BehaviorOut]
    hours: list[HourOut]
    worst_time: WorstTime | None
    bursts: int = Field(description="Onsets after 30 minutes without one, the last 10 of them observed.")
    antecedents: list[Antecedent]
    effects: list[Effect] = Field(description="Associations in the whole unit, as the active model has them.")
    phases: list[PhaseOut]
    responses: list[ResponseOut]
    model: ModelRef | None = Field(description="The active model, if it forecast for `responses`.")
