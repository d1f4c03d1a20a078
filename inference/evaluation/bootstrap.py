"""Intervals from resampling whole patients, since one patient's windows are far from independent."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from inference.evaluation.results import Unavailable

_RESAMPLES = 1000
_FEWEST_GROUPS = 3


class Bootstrap:
    """One set of resamples for all statistics of the same rows, so that differences are paired."""

    def __init__(self, groups: NDArray[Any], seed: int = 0) -> None:
        # Numbered by first appearance, so that renaming the groups changes nothing.
        numbers = {name: number for number, name in enumerate(dict.fromkeys(groups.tolist()))}
        self._group = np.array([numbers[name] for name in groups.tolist()], dtype=np.int64)
        self._size = len(numbers)
        evenly = np.full(self._size, 1 / self._size)
        self._weights = np.random.default_rng(seed).multinomial(self._size, evenly, _RESAMPLES).astype(float)

    def means(self, values: NDArray[Any]) -> NDArray[np.float64]:
        """The mean of `values` in each resample."""
        totals = self._weights @ np.bincount(self._group, values, self._size)
        return np.asarray(totals / (self._weights @ np.bincount(self._group)), dtype=np.float64)

    def aucs(
        self, positive: NDArray[np.bool_], score: NDArray[np.float64], fold: NDArray[np.int64]
    ) -> NDArray[np.float64]:
        """The AUC over pairs within a fold, in each resample that has such a pair.

        Pairs are counted once between every two groups, after which a resample is a matrix product.
        """
        won, pairs = np.zeros((2, self._size, self._size))
        for part in np.unique(fold):
            ups, downs = positive & (fold == part), ~positive & (fold == part)
            up_scores, up_groups = score[ups], self._group[ups]
            for group in np.unique(self._group[downs]):
                rivals = np.sort(score[downs & (self._group == group)])
                beaten = np.searchsorted(rivals, up_scores, "left") + np.searchsorted(
                    rivals, up_scores, "right"
                )
                won[:, group] += np.bincount(up_groups, beaten / 2, self._size)
                pairs[:, group] += np.bincount(up_groups, minlength=self._size) * len(rivals)
        wins, totals = (((self._weights @ matrix) * self._weights).sum(axis=1) for matrix in (won, pairs))
        return np.asarray(wins[totals > 0] / totals[totals > 0], dtype=np.float64)

    def interval(self, resampled: NDArray[np.float64]) -> tuple[float, float] | Unavailable:
        if self._size < _FEWEST_GROUPS:
            return Unavailable(f"an interval needs at least {_FEWEST_GROUPS} patients")
        if len(resampled) < _RESAMPLES / 2:
            return Unavailable("most resamples of the patients have windows of one class only")
        low, high = np.quantile(resampled, [0.025, 0.975])
        return float(low), float(high)
