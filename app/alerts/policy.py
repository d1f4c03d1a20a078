"""What a ward wants to be told about."""

from typing import Annotated, Literal, Self, get_args

from pydantic import ConfigDict, Field, model_validator

from app.clock import SECOND
from app.forecasts.schemas import MAX_HORIZON_MIN, Statistic
from app.http.fields import Body

Level = Literal["elevated", "high"]
LEVELS: tuple[Level, ...] = get_args(Level)

_DEFAULT_UNOBSERVED_S = 90
_DEFAULT_HORIZON_MIN = 5.0
_Number = Annotated[float, Field(strict=True)]
_Seconds = Annotated[_Number, Field(ge=0, le=86_400)]
_Delay = Annotated[_Number, Field(gt=0, le=86_400)]


def rank(level: Level | None) -> int:
    return -1 if level is None else LEVELS.index(level)


class Rule(Body):
    model_config = ConfigDict(frozen=True)

    level: Level
    measure: Literal["p_onset", "count"]
    horizon_min: Annotated[_Number, Field(gt=0, le=MAX_HORIZON_MIN)]
    raise_at: Annotated[_Number, Field(gt=0, le=10_000)]
    clear_at: Annotated[_Number, Field(ge=0)]
    behavior: Literal["SIB", "ED", "ATO"] | None = Field(
        default=None, exclude_if=lambda behavior: behavior is None
    )
    statistic: Statistic = Field(default="median", exclude_if=lambda statistic: statistic == "median")

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        if self.clear_at > self.raise_at:
            raise ValueError(f"clear_at ({self.clear_at:g}) is above raise_at ({self.raise_at:g})")
        if self.measure == "p_onset" and self.raise_at > 1:
            raise ValueError(f"raise_at ({self.raise_at:g}) is a probability, so it is at most 1")
        if self.measure == "p_onset" and self.clear_at == 0:
            raise ValueError(
                "clear_at is 0, which a probability never reaches, so the alert would never clear"
            )
        if self.measure == "count" and self.behavior is not None:
            raise ValueError("only a p_onset rule can name a behavior")
        return self


class Policy(Body):
    model_config = ConfigDict(frozen=True)

    rules: Annotated[tuple[Rule, ...], Field(max_length=12)]
    clear_after_s: _Seconds = 60
    escalate_after_s: _Seconds | None = Field(default=120, description="null turns escalation off.")
    remind_after_s: _Delay | None = Field(default=600, description="null turns reminders off.")
    unobserved_after_s: _Delay | None = Field(
        default=_DEFAULT_UNOBSERVED_S, description="null turns the alert off."
    )

    @property
    def focus(self) -> tuple[float, Statistic]:
        """The horizon and statistic of the rule that is likely to speak first."""
        first = min(self.rules, key=lambda rule: (rule.measure != "p_onset", rank(rule.level)), default=None)
        return (first.horizon_min, first.statistic) if first else (_DEFAULT_HORIZON_MIN, "median")

    @property
    def stale_after_ms(self) -> int:
        """Turning the unobserved alert off never removes the stale mark."""
        return round((self.unobserved_after_s or _DEFAULT_UNOBSERVED_S) * SECOND)


DEFAULT_POLICY = Policy(
    rules=(
        Rule(level="elevated", measure="p_onset", horizon_min=5, raise_at=0.5, clear_at=0.3),
        Rule(level="high", measure="p_onset", horizon_min=5, raise_at=0.9, clear_at=0.5),
    )
)
