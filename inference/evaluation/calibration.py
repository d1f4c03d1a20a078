"""Whether onsets followed as often as the forecasts said they would."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import stdtrit

from inference.evaluation.results import Unavailable
from inference.evaluation.windows import Windows

_INNER_EDGES = (0.05, 0.15, 0.3, 0.5, 0.7, 0.9)
_FEWEST_SESSIONS = 8
_FALSE_ALARM_RATE = 0.01
# With enough data every model is measurably off. A smaller gap changes no decision.
_TOLERATED_GAP = 0.05
# A check that would miss a gap this large has not shown that the forecasts are right.
_WIDEST_CONCLUSIVE_MARGIN = 0.15


@dataclass(frozen=True)
class Agreement:
    """`margin` is how far chance alone may put `observed` from `forecast`. Too few sessions give none."""

    forecast: float
    observed: float
    windows: int
    sessions: int
    margin: float | None

    @property
    def off(self) -> bool:
        return self.margin is not None and abs(self.observed - self.forecast) > max(
            self.margin, _TOLERATED_GAP
        )


@dataclass(frozen=True)
class Calibration:
    overall: Agreement
    bands: tuple[Agreement, ...]

    @property
    def verdict(self) -> Literal["passes", "rejected", "inconclusive"]:
        if any(part.off for part in (self.overall, *self.bands)):
            return "rejected"
        margin = self.overall.margin
        return "passes" if margin is not None and margin <= _WIDEST_CONCLUSIVE_MARGIN else "inconclusive"


def check_calibration(windows: Windows) -> Calibration | Unavailable:
    """Compares forecast with outcome over all windows, and in each band of forecast probability."""
    sessions = len(set(windows["session"]))
    if sessions < _FEWEST_SESSIONS:
        return Unavailable(
            f"the check needs {_FEWEST_SESSIONS} long enough sessions, and there are {sessions}"
        )
    band = np.digitize(windows["p_onset"], _INNER_EDGES)
    present = np.unique(band)
    comparisons = len(present) + 1
    return Calibration(
        overall=agreement(windows, comparisons),
        bands=tuple(agreement(windows[band == number], comparisons) for number in present),
    )


def agreement(windows: Windows, comparisons: int = 1) -> Agreement:
    """Windows of one session overlap, so the error is estimated from the spread between sessions."""
    forecast, happened = windows["p_onset"], windows["count"] > 0
    session = np.unique(windows["session"], return_inverse=True)[1]
    sessions = int(session.max()) + 1
    margin = None
    if sessions >= _FEWEST_SESSIONS:
        residual = happened - forecast
        totals = np.bincount(session, residual - residual.mean())
        between_sessions = (totals**2).sum() * sessions / (sessions - 1)
        # Sessions that all turn out alike show no spread, though chance is still at work.
        variance = max(between_sessions, (forecast * (1 - forecast)).sum())
        quantile = stdtrit(sessions - 1, 1 - _FALSE_ALARM_RATE / comparisons / 2)
        margin = float(quantile * np.sqrt(variance) / len(windows))
    return Agreement(float(forecast.mean()), float(happened.mean()), len(windows), sessions, margin)
