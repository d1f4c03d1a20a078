from typing import Literal

from pydantic import BaseModel, Field

from app.http.fields import TimeOut
from app.models.reference import ModelRef
from app.moved import forward
from inference.online.engine import HorizonForecast, Spread

MAX_HORIZON_MIN = 1440
Statistic = Literal["median", "mean"]
__getattr__ = forward(__name__)


class Headline(BaseModel):
    """The chance that the policy in force looks at, which is the one for a screen to show."""

    horizon_min: float
    statistic: Statistic
    p_onset: Spread


class ForecastOut(BaseModel):
    session_id: str
    at: TimeOut
    onsets: int
    last_onset_at: TimeOut | None
    model: ModelRef
    stale: bool = Field(description="Nobody is known to be observing, so a low number does not mean calm.")
    in_episode: bool = Field(description="An episode is in progress, which the model cannot see.")
    intensity_per_min: Spread
    horizons: tuple[HorizonForecast, ...]
    headline: Headline | None = None
    drivers: list[str] = Field(default=[], description="What is raising it, if the model uses context.")
    earlier_onsets: int = Field(default=0, description="In the sessions that this one continues.")
    catching_up: bool = Field(
        default=False,
        description="The patient's older sessions are still being read, so it may change a little.",
    )
