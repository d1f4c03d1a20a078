import numpy as np
import pytest
from sklearn.metrics import roc_auc_score

from inference.evaluation.bootstrap import Bootstrap
from inference.evaluation.calibration import check_calibration
from inference.evaluation.comparison import compare_forecasts
from inference.evaluation.results import Unavailable
from inference.evaluation.scores import score_horizon
from inference.evaluation.windows import WindowRule, forecast_windows
from inference.online.build import build_engine
from tests.support.cohorts import TRUTH, bursty_cohort, observed, single_draw

TRUE_MODEL = single_draw("exp", **TRUTH)
POISSON = single_draw("poisson", mu=0.22)


def windows_of(posterior, cohort, counts=False):
    rule = WindowRule(horizons=[5], counts=counts)
    return forecast_windows(build_engine(posterior), cohort, {s.session_id for s in cohort}, rule)


def test_resampled_aucs_are_those_of_repeating_whole_patients():
    rng = np.random.default_rng(0)
    patient, score = np.repeat(np.arange(5), 30), rng.integers(0, 6, 150).astype(float)
    positive = rng.random(150) < 0.2 + score / 10
    resampled = Bootstrap(patient).aucs(positive, score, np.zeros(150, int))
    repeats = np.random.default_rng(0).multinomial(5, [0.2] * 5, 1000)[:20]
    rows = [np.repeat(np.arange(150), np.repeat(times, 30)) for times in repeats]
    assert resampled[:20] == pytest.approx([roc_auc_score(positive[r], score[r]) for r in rows])


def test_intervals_do_not_narrow_when_a_patients_windows_are_repeated():
    values, patient = np.random.default_rng(1).random(20), np.arange(20)
    once, often = Bootstrap(patient), Bootstrap(np.repeat(patient, 50))
    assert often.interval(often.means(np.repeat(values, 50))) == pytest.approx(
        once.interval(once.means(values))
    )


def test_scores_follow_their_definitions():
    windows = windows_of(TRUE_MODEL, bursty_cohort(30), counts=True)
    scores, count = score_horizon(windows, 5), windows["count"]
    assert (scores.sessions, scores.windows, scores.positives) == (30, 750, (count > 0).sum())
    assert scores.auc.value == pytest.approx(roc_auc_score(count > 0, windows["p_onset"].round(12)))
    assert scores.brier.value == pytest.approx(np.mean((windows["p_onset"] - (count > 0)) ** 2))
    errors = [abs(n - median) / max(1, n) for n, median in zip(count, windows["median_count"], strict=True)]
    assert scores.mape.value == pytest.approx(100 * np.mean(errors))
    assert scores.auc.interval[0] < scores.auc.value < scores.auc.interval[1]


def test_recency_beats_a_model_that_ignores_history():
    scores = score_horizon(windows_of(POISSON, bursty_cohort(60)), 5)
    recency = scores.baselines["time_since_onset"]
    assert scores.auc.value == 0.5
    assert recency.auc_gain.interval[1] < -0.1
    assert recency.brier.value < scores.brier.value


def test_the_patients_rate_tells_patients_apart():
    busy = [observed("busy", f"b{n}", 60, range(0, 60, 2)) for n in range(3)]
    quiet = [observed(f"Q{n % 3}", f"q{n}", 60, []) for n in range(10)]
    assert score_horizon(windows_of(POISSON, busy + quiet), 5).baselines["patient_rate"].auc.value == 1


def test_differences_between_the_folds_fits_earn_no_auc():
    quiet = windows_of(single_draw("poisson", mu=0.01), bursty_cohort(12, mu=0.01))
    busy = windows_of(POISSON, bursty_cohort(12, mu=0.3))
    busy["fold"] = 1
    auc = score_horizon(np.concatenate([quiet, busy]), 5).auc
    assert (auc.value, auc.interval) == (0.5, (0.5, 0.5))


@pytest.mark.parametrize(
    ("session", "reason"),
    [
        (observed("a", "1", 30, []), "no window has an onset"),
        (observed("a", "1", 30, range(30)), "every window has an onset"),
        (observed("a", "1", 9, [1]), "no session lasts the 10 minutes"),
    ],
)
def test_an_auc_that_cannot_exist_says_why(session, reason):
    scores = score_horizon(windows_of(TRUE_MODEL, [session]), 5)
    assert reason in scores.auc.reason
    assert all(reason in baseline.auc.reason for baseline in scores.baselines.values())
    assert isinstance(scores.calibration, Unavailable)


def test_one_patient_gives_a_score_without_an_interval():
    auc = score_horizon(windows_of(TRUE_MODEL, bursty_cohort(10, patients=1)), 5).auc
    assert auc.value > 0.6
    assert "3 patients" in auc.interval.reason


@pytest.mark.parametrize(("sessions", "verdicts"), [(9, {"passes", "inconclusive"}), (150, {"passes"})])
def test_calibration_never_rejects_the_true_model(sessions, verdicts):
    cohorts = [bursty_cohort(sessions, seed=seed) for seed in range(10)]
    assert {check_calibration(windows_of(TRUE_MODEL, cohort)).verdict for cohort in cohorts} <= verdicts


def test_calibration_does_not_pass_a_wrong_model_for_lack_of_sessions():
    assert check_calibration(windows_of(POISSON, bursty_cohort(8))).verdict != "passes"


@pytest.mark.parametrize(
    "wrong",
    [POISSON, single_draw("exp", **TRUTH | {"mu": 0.01}), single_draw("exp", **TRUTH | {"beta": 0.05})],
)
def test_calibration_rejects_a_wrong_model(wrong):
    assert check_calibration(windows_of(wrong, bursty_cohort(150))).verdict == "rejected"


def test_only_a_really_worse_model_is_clearly_worse():
    cohort = bursty_cohort(40)
    scored = {s.session_id for s in cohort}
    nearly = single_draw("exp", **TRUTH | {"alpha": 0.78})

    def clearly_worse(candidate, incumbent):
        return compare_forecasts(
            build_engine(candidate), build_engine(incumbent), cohort, scored
        ).clearly_worse

    assert clearly_worse(POISSON, TRUE_MODEL)
    assert not clearly_worse(TRUE_MODEL, POISSON)
    assert not clearly_worse(TRUE_MODEL, TRUE_MODEL)
    assert not clearly_worse(nearly, TRUE_MODEL)
