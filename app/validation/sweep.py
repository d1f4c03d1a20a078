"""Tries thresholds for the level that sounds, and suggests the most sensitive one within a budget."""

from pydantic import BaseModel, Field

from app.alerts.policy import DEFAULT_POLICY, Policy, Rule
from app.validation.backtest import Backtest, PolicyChoice, always
from app.validation.tally import LevelFigures

_THRESHOLDS = (0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 0.99)
# An alert that is up for longer than this share of the time tells staff little.
MOST_TIME_IN_ALERT = 0.5


class SweepPoint(LevelFigures):
    raise_at: float
    clear_at: float
    fits: bool


class Suggestions(BaseModel):
    budget_per_hour: float
    horizon_min: float
    sweep: list[SweepPoint]
    suggested: SweepPoint | None
    policy: Policy | None = Field(description="The policy with the suggested thresholds in its `high` rule.")
    not_available: dict[str, str]


class Sweep:
    """Varies the policy's first `high` probability rule, or adds one. Its other `high` rules still sound."""

    def __init__(self, policy: Policy) -> None:
        self._policy = policy
        self._rule = next(r for r in (*policy.rules, *DEFAULT_POLICY.rules) if _is_sweepable(r))
        gap = self._rule.clear_at / self._rule.raise_at
        self._variants = [
            self._rule.model_copy(update={"raise_at": at, "clear_at": max(0.01, round(at * gap, 2))})
            for at in _THRESHOLDS
        ]

    @property
    def choices(self) -> list[PolicyChoice]:
        """Pass them last to `run_backtest`. Lower levels do not affect `high`, so they are left out."""
        others = [rule for rule in self._policy.rules if rule.level == "high" and rule != self._rule]
        return [always(self._policy.model_copy(update={"rules": (*others, rule)})) for rule in self._variants]

    def suggest(self, backtest: Backtest, budget_per_hour: float) -> Suggestions:
        points: list[SweepPoint] = []
        fits = True
        for back, rule in enumerate(reversed(self._variants), start=1):
            figures = backtest.levels(-back)["high"]
            # A very low threshold is raised rarely only because it never clears, so stop at the first miss.
            fits = fits and figures.alerts_per_hour <= budget_per_hour
            fits = fits and figures.time_in_alert <= MOST_TIME_IN_ALERT
            points.insert(
                0, SweepPoint(**dict(figures), raise_at=rule.raise_at, clear_at=rule.clear_at, fits=fits)
            )
        best = next((place for place, point in enumerate(points) if point.fits), None)
        reason = None
        if best is None:
            too_often = points[-1].alerts_per_hour > budget_per_hour
            fault = "sounds more often than that" if too_often else "is up most of the time"
            reason = f"even a threshold of {_THRESHOLDS[-1]} {fault}: try a shorter horizon"
        elif not points[best].raises:
            best, reason = None, "no threshold within the budget would ever have sounded"
        return Suggestions(
            budget_per_hour=budget_per_hour,
            horizon_min=self._rule.horizon_min,
            sweep=points,
            suggested=None if best is None else points[best],
            policy=None if best is None else self._with(self._variants[best]),
            not_available={"suggested": reason} if reason else {},
        )

    def _with(self, variant: Rule) -> Policy:
        rules = [variant if rule == self._rule else rule for rule in self._policy.rules]
        return self._policy.model_copy(
            update={"rules": tuple(rules if variant in rules else [*rules, variant])}
        )


def _is_sweepable(rule: Rule) -> bool:
    return rule.level == "high" and rule.measure == "p_onset"
