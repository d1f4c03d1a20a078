"""ROC-AUC, Brier score and MAPE for each horizon, beside two plain baselines."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from sklearn.linear_model import LogisticRegression

from inference.evaluation.calibration import Calibration, check_calibration
from inference.evaluation.results import Estimate, Unavailable
from inference.evaluation.scorer import Scorer
from inference.evaluation.windows import Windows

BASELINES = {"time_since_onset": "Time since the last onset", "patient_rate": "The patient's past rate"}
_NO_WINDOWS = Unavailable("there are no windows")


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
    log_loss: Estimate | Unavailable = _NO_WINDOWS


def score_horizon(all_windows: Windows, horizon: float) -> HorizonScores:
    windows = all_windows[all_windows["horizon"] == horizon]
    if not len(windows):
        none = Unavailable(f"no session lasts the {2 * horizon:g} minutes that this horizon needs")
        baselines = dict.fromkeys(BASELINES, BaselineScores(none, none, none))
        return HorizonScores(horizon, 0, 0, 0, none, none, none, none, baselines, none)
    scorer = Scorer(windows)
    return HorizonScores(
        horizon_min=horizon,
        sessions=len(set(windows["session"])),
        windows=len(windows),
        positives=int((windows["count"] > 0).sum()),
        auc=scorer.auc(windows["p_onset"]),
        mape=_mape(scorer, windows),
        brier=scorer.brier(windows["p_onset"]),
        calibration=check_calibration(windows),
        baselines={
            name: _baseline(scorer, windows, *inputs) for name, inputs in _baseline_inputs(windows).items()
        },
        log_loss=scorer.log_loss(windows["p_onset"]),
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


def _mape(scorer: Scorer, windows: Windows) -> Estimate:
    count = windows["count"]
    return scorer.mean(100 * np.abs(count - windows["median_count"]) / np.maximum(1, count))


def _baseline(
    scorer: Scorer, windows: Windows, ranking: NDArray[np.float64], features: NDArray[np.float64]
) -> BaselineScores:
    auc = scorer.auc(ranking)
    if isinstance(auc, Unavailable):
        return BaselineScores(auc, auc, auc)
    # Fitted to the very windows it is scored on, which can only flatter the baseline.
    curve = LogisticRegression(max_iter=1000).fit(features, scorer.positive)
    brier = scorer.brier(curve.predict_proba(features)[:, 1])
    return BaselineScores(auc, brier, scorer.auc_gain(windows["p_onset"], ranking))
