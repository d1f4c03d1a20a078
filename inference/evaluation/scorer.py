"""Scores any forecast of a fixed set of windows, with paired intervals."""

import numpy as np
from numpy.typing import NDArray
from sklearn.metrics import roc_auc_score

from inference.evaluation.bootstrap import Bootstrap
from inference.evaluation.results import Estimate, Unavailable
from inference.evaluation.windows import Windows, log_losses
from inference.families.base import Floats


class Scorer:
    """There must be at least one window. Intervals resample the windows' patients."""

    def __init__(self, windows: Windows) -> None:
        self._windows = windows
        self.positive: NDArray[np.bool_] = windows["count"] > 0
        self._bootstrap = Bootstrap(windows["patient"])
        folds = [windows["fold"] == fold for fold in np.unique(windows["fold"])]
        self._mixed_folds = [rows for rows in folds if 0 < self.positive[rows].sum() < rows.sum()]
        self._aucs: dict[bytes, tuple[float, Floats]] = {}

    def mean(self, values: Floats) -> Estimate:
        return Estimate(float(values.mean()), self._bootstrap.interval(self._bootstrap.means(values)))

    def brier(self, probability: Floats) -> Estimate:
        return self.mean((probability - self.positive) ** 2)

    def log_loss(self, probability: Floats) -> Estimate:
        return self.mean(log_losses(self._windows, probability))

    def log_loss_gain(self, probability: Floats, rival: Floats) -> Estimate:
        """The rival's loss minus this forecast's, so that a gain is good."""
        return self.mean(log_losses(self._windows, rival) - log_losses(self._windows, probability))

    def auc(self, score: Floats) -> Estimate | Unavailable:
        if not self._mixed_folds:
            return self._one_class()
        value, resampled = self._auc(score)
        return Estimate(value, self._bootstrap.interval(resampled))

    def auc_gain(self, score: Floats, rival: Floats) -> Estimate | Unavailable:
        if not self._mixed_folds:
            return self._one_class()
        (own, own_resampled), (other, other_resampled) = self._auc(score), self._auc(rival)
        return Estimate(own - other, self._bootstrap.interval(own_resampled - other_resampled))

    def _auc(self, score: Floats) -> tuple[float, Floats]:
        """Each fold has its own fit, so windows are ranked only against others of their fold."""
        # Equal forecasts reached by different arithmetic must still tie.
        score = np.round(score, 12)
        key, positive = score.tobytes(), self.positive
        if key not in self._aucs:
            values = [roc_auc_score(positive[rows], score[rows]) for rows in self._mixed_folds]
            pairs = [positive[rows].sum() * (~positive[rows]).sum() for rows in self._mixed_folds]
            resampled = self._bootstrap.aucs(positive, score, self._windows["fold"])
            self._aucs[key] = float(np.average(values, weights=pairs)), resampled
        return self._aucs[key]

    def _one_class(self) -> Unavailable:
        if self.positive.all():
            return Unavailable("every window has an onset, so there is nothing to tell apart")
        if not self.positive.any():
            return Unavailable("no window has an onset, so there is nothing to tell apart")
        return Unavailable("no fold has windows both with and without an onset")
