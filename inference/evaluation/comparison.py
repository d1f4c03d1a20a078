"""Whether one model's forecasts are clearly worse than another's on the same sessions."""

from collections.abc import Collection
from dataclasses import dataclass

from inference.cohort import Cohort
from inference.evaluation.bootstrap import Bootstrap
from inference.evaluation.results import Unavailable
from inference.evaluation.windows import WindowRule, forecast_windows, log_losses
from inference.online.engine import Engine

# The short horizon tells models apart where onsets are seconds apart, the long one where they are rare.
_RULE = WindowRule(horizons=(1.0, 5.0, 10.0), counts=False)
_TOLERATED_LOSS = 0.02


@dataclass(frozen=True)
class Comparison:
    """Mean log loss for each window, so lower is better. `low` and `high` bound candidate minus incumbent."""

    candidate_loss: float
    incumbent_loss: float
    low: float
    high: float

    @property
    def clearly_worse(self) -> bool:
        """Worse beyond chance, and by enough to matter."""
        return self.low > 0 and self.candidate_loss > self.incumbent_loss * (1 + _TOLERATED_LOSS)


def compare_forecasts(
    candidate: Engine, incumbent: Engine, cohort: Cohort, scored: Collection[str]
) -> Comparison | Unavailable:
    """The interval resamples sessions, because a unit's latest ones may come from very few patients."""
    windows = forecast_windows(candidate, cohort, scored, _RULE)
    if len(set(windows["session"])) < 3:
        return Unavailable("fewer than 3 of the held-out sessions last 2 minutes")
    ours, theirs = log_losses(windows), log_losses(forecast_windows(incumbent, cohort, scored, _RULE))
    bootstrap = Bootstrap(windows["session"])
    interval = bootstrap.interval(bootstrap.means(ours - theirs))
    if isinstance(interval, Unavailable):
        return interval
    return Comparison(float(ours.mean()), float(theirs.mean()), *interval)
