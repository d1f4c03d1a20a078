"""ROC-AUC, Brier score and MAPE for each horizon, beside two plain baselines."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import brier_score_loss, roc_auc_score

from inference.evaluation.bootstrap import Bootstrap
from inference.evaluation.calibration import Calibration, check_calibration
from inference.evaluation.results import Estimate, Unavailable
from inference.evaluation.windows import Windows

BASELINES = {"time_since_onset": "Time since the last onset", "patient_rate": "The patient's past rate"}


@dataclass(frozen=True)
class BaselineScores:
    """`auc_gain` is the model's AUC minus this baseline's, on the same windows."""

    auc: Estimate | Unavailable
    brier: Estimate | Unavailable
    auc_gain: Estimate | Unavailable


@dataclass(frozen=True)
class HorizonScores:
    horizon_min: float
    sessions: int
    windows: int
    positives: int
    auc: Estimate | Unavailable
    mape: Estimate | Unavailable
    brier: Estimate | Unavailable
    calibration: Calibration | Unavailable
    baselines: dict[str, BaselineScores]


def score_horizon(all_windows: Windows, horizon: float) -> HorizonScores:
    windows = all_windows[all_windows["horizon"] == horizon]
    if not len(windows):
        none = Unavailable(f"no session lasts the {2 * horizon:g} minutes that this horizon needs")
        baselines = dict.fromkeys(BASELINES, BaselineScores(none, none, none))
        return HorizonScores(horizon, 0, 0, 0, none, none, none, none, baselines)
    scorer = _Scorer(windows)
    return HorizonScores(
        horizon_min=horizon,
        sessions=len(set(windows["session"])),
        windows=len(windows),
        positives=int((windows["count"] > 0).sum()),
        auc=scorer.auc(windows["p_onset"]),
        mape=scorer.mape(),
        brier=scorer.brier(windows["p_onset"]),
        calibration=check_calibration(windows),
        baselines={name: scorer.baseline(*inputs) for name, inputs in _baseline_inputs(windows).items()},
    )


def _baseline_inputs(windows: Windows) -> dict[str, tuple[NDArray[np.float64], NDArray[np.float64]]]:
    """Each baseline's ranking of the windows, and the features that turn it into a probability."""
    none_yet = np.isinf(windows["since_onset"])
    quiet = np.where(none_yet, windows["start"], windows["since_onset"])
    # A session with no onset so far ranks below every other, and lower the longer it has been quiet.
    recency = np.where(none_yet, -quiet, 1 / (1 + quiet))
    return {
        "time_since_onset": (recency, np.column_stack([np.log(quiet + 1 / 60), none_yet])),
        "patient_rate": (windows["past_rate"], np.log(windows["past_rate"])[:, None]),
    }


class _Scorer:
    def __init__(self, windows: Windows) -> None:
        self._windows = windows
        self._positive = windows["count"] > 0
        self._bootstrap = Bootstrap(windows["patient"])
        folds = [windows["fold"] == fold for fold in np.unique(windows["fold"])]
        self._mixed_folds = [rows for rows in folds if 0 < self._positive[rows].sum() < rows.sum()]

    def auc(self, score: NDArray[np.float64]) -> Estimate | Unavailable:
        if not self._mixed_folds:
            return self._one_class()
        value, resampled = self._auc(score)
        return Estimate(value, self._bootstrap.interval(resampled))

    def brier(self, probability: NDArray[np.float64]) -> Estimate:
        value = float(brier_score_loss(self._positive, probability, pos_label=True))
        resampled = self._bootstrap.means((probability - self._positive) ** 2)
        return Estimate(value, self._bootstrap.interval(resampled))

    def mape(self) -> Estimate:
        count = self._windows["count"]
        errors = 100 * np.abs(count - self._windows["median_count"]) / np.maximum(1, count)
        return Estimate(float(errors.mean()), self._bootstrap.interval(self._bootstrap.means(errors)))

    def baseline(self, ranking: NDArray[np.float64], features: NDArray[np.float64]) -> BaselineScores:
        if not self._mixed_folds:
            return BaselineScores(self._one_class(), self._one_class(), self._one_class())
        # Fitted to the very windows it is scored on, which can only flatter the baseline.
        curve = LogisticRegression(max_iter=1000).fit(features, self._positive)
        own, own_resampled = self._auc(ranking)
        model, model_resampled = self._auc(self._windows["p_onset"])
        return BaselineScores(
            auc=Estimate(own, self._bootstrap.interval(own_resampled)),
            brier=self.brier(curve.predict_proba(features)[:, 1]),
            auc_gain=Estimate(model - own, self._bootstrap.interval(model_resampled - own_resampled)),
        )

    def _auc(self, score: NDArray[np.float64]) -> tuple[float, NDArray[np.float64]]:
        """Each fold has its own fit, so windows are ranked only against others of their fold."""
        # Equal forecasts reached by different arithmetic must still tie.
        score = np.round(score, 12)
        positive = self._positive
        values = [roc_auc_score(positive[rows], score[rows]) for rows in self._mixed_folds]
        pairs = [positive[rows].sum() * (~positive[rows]).sum() for rows in self._mixed_folds]
        resampled = self._bootstrap.aucs(positive, score, self._windows["fold"])
        return float(np.average(values, weights=pairs)), resampled

    def _one_class(self) -> Unavailable:
        if self._positive.all():
            return Unavailable("every window has an onset, so there is nothing to tell apart")
        if not self._positive.any():
            return Unavailable("no window has an onset, so there is nothing to tell apart")
        return Unavailable("no fold has windows both with and without an onset")
