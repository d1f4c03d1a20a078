"""Which thresholds to try, and which of them is worth having within a budget."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from app.alerts.policy import Rule
from app.tuning.schemas import Heard
from inference.cohort import Cohort
from inference.evaluation.windows import WindowRule, forecast_windows
from inference.online.engine import Engine

FEWEST_ALERTS = 10
MOST_TIME_IN_ALERT = 0.2
LEAST_CLEARED = 0.5
LEAST_PPV = 0.2
LEAST_COVERED = 0.1
# An alert that is up at random covers as large a share of the onsets as of the time.
TIMES_CHANCE = 2

_THRESHOLDS = (0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99)
# An alert clears once the expected rate of onsets has fallen to this share of what raised it. Where risk is
# mostly a patient's own baseline, it never falls far.
_CLEARING_SHARES = (0.75, 0.5, 0.25)
_MOST_TIME_ELEVATED = 1 / 3
_MOST_TIME_HELD = 0.6
_SAMPLES_PER_SESSION = 4


class Tried(NamedTuple):
    rule: Rule
    heard: Heard

    @property
    def merit(self) -> float:
        return (self.heard.onsets_covered or 0) - TIMES_CHANCE * self.heard.time_in_alert

    @property
    def clears(self) -> bool:
        return self.heard.cleared >= LEAST_CLEARED * self.heard.raises

    @property
    def is_worth_having(self) -> bool:
        heard = self.heard
        return (
            heard.raises >= FEWEST_ALERTS
            and self.clears
            and heard.time_in_alert <= MOST_TIME_IN_ALERT
            and (heard.ppv or 0) >= LEAST_PPV
            and (heard.onsets_covered or 0) >= LEAST_COVERED
            and self.merit >= 0
        )


def rules_to_try(engine: Engine, cohort: Cohort, horizons: Sequence[float]) -> list[Rule]:
    """Leaves out those that a sample of forecasts shows to be up too long. They are slow to replay."""
    sample = WindowRule(horizons, _SAMPLES_PER_SESSION, counts=False)
    windows = forecast_windows(engine, cohort, {session.session_id for session in cohort}, sample)
    rules = []
    for horizon in horizons:
        usual = windows["p_onset"][windows["horizon"] == horizon]
        rules += [
            rule
            for rule in _ladder(horizon)
            if np.sum(usual >= rule.raise_at) <= _MOST_TIME_ELEVATED * len(usual)
            and np.sum(usual > rule.clear_at) <= _MOST_TIME_HELD * len(usual)
        ]
    return rules


def best_within(tried: Sequence[Tried], budget_per_hour: float) -> Tried | None:
    fitting = [t for t in tried if t.is_worth_having and t.heard.likely_most_per_hour <= budget_per_hour]
    return max(fitting, key=lambda one: one.merit, default=None)


def silent_rule(tried: Sequence[Tried], high: Tried) -> Rule | None:
    """A lower threshold for `elevated`, which makes no sound and so has no budget."""
    lower = [
        one
        for one in tried
        if one.rule.horizon_min == high.rule.horizon_min
        and one.rule.raise_at < high.rule.raise_at
        and one.rule.clear_at <= high.rule.clear_at
        and one.clears
        and one.heard.time_in_alert <= _MOST_TIME_ELEVATED
    ]
    best = max(lower, key=lambda t: (t.heard.onsets_covered or 0) - t.heard.time_in_alert, default=None)
    return best.rule.model_copy(update={"level": "elevated"}) if best else None


def _ladder(horizon: float) -> list[Rule]:
    return [
        Rule(
            level="high",
            measure="p_onset",
            horizon_min=horizon,
            raise_at=raise_at,
            clear_at=round(1 - (1 - raise_at) ** share, 2),
        )
        for raise_at in _THRESHOLDS
        for share in _CLEARING_SHARES
    ]
