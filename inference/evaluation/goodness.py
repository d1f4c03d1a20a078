"""Goodness of fit: time rescaling, the count distribution and the outlier table."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from inference.evaluation.results import Unavailable

COUNT_TRIALS = 250
GAP_STATISTICS = ("Q90", "Q95", "Q99", "Max", "N", "Q95/Q90", "Q99/Q95", "Max/Q99", "Outliers")

_FEWEST_GAPS = 20
_FALSE_ALARM_RATE = 0.01
_FEWEST_ONSETS_FOR_OUTLIERS = 5


@dataclass(frozen=True)
class MeanSd:
    mean: float
    sd: float


@dataclass(frozen=True)
class RescalingCheck:
    """A Kolmogorov-Smirnov test that the rescaled gaps are exponential with mean 1."""

    gaps: NDArray[np.float64]
    distance: float
    p_value: float

    @property
    def verdict(self) -> Literal["passes", "rejected"]:
        return "passes" if self.p_value >= _FALSE_ALARM_RATE else "rejected"


def check_rescaling(compensators: Sequence[NDArray[np.float64]]) -> RescalingCheck | Unavailable:
    """Each array is a session's compensator at its onsets and then at its end.

    The rescaled sessions are laid end to end, which under the model is one unit Poisson process.
    Gaps taken within sessions lose each unfinished last one, and so reject even the true model.
    """
    offsets = np.cumsum([0.0, *(values[-1] for values in compensators)])
    times = [values[:-1] + offset for values, offset in zip(compensators, offsets, strict=False)]
    gaps = np.diff(np.concatenate([[0.0], *times]))
    if len(gaps) < _FEWEST_GAPS:
        return Unavailable(f"the check needs {_FEWEST_GAPS} onsets, and there are {len(gaps)}")
    test = stats.kstest(gaps, "expon")
    return RescalingCheck(np.sort(gaps), float(test.statistic), float(test.pvalue))


def count_distance(observed: NDArray[np.int64], simulated: NDArray[np.int64]) -> MeanSd:
    """The Wasserstein distance between onsets per session and each trial, a row of `simulated`."""
    distances = [stats.wasserstein_distance(observed, trial) for trial in simulated]
    return MeanSd(float(np.mean(distances)), float(np.std(distances)))


def gap_statistics(sessions: Iterable[NDArray[np.float64]]) -> dict[str, MeanSd] | Unavailable:
    """A row of the paper's Table 3: the tail of the gaps between onsets, across sessions."""
    rows = [_gap_row(onsets) for onsets in sessions if len(onsets) >= _FEWEST_ONSETS_FOR_OUTLIERS]
    if not rows:
        return Unavailable(f"no session has {_FEWEST_ONSETS_FOR_OUTLIERS} onsets")
    return {
        name: MeanSd(float(column.mean()), float(column.std()))
        for name, column in zip(GAP_STATISTICS, np.transpose(rows), strict=True)
    }


def _gap_row(onsets: NDArray[np.float64]) -> list[float]:
    gaps = np.diff(onsets)
    q90, q95, q99, longest = np.quantile(gaps, [0.9, 0.95, 0.99, 1], method="interpolated_inverted_cdf")
    outliers = (gaps > 2 * q99).sum()
    return [q90, q95, q99, longest, len(onsets), q95 / q90, q99 / q95, longest / q99, outliers]
