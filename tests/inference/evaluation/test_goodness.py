import numpy as np
import pytest
from scipy import stats
from scipy.special import gammaln

from inference.evaluation.curves import session_curves
from inference.evaluation.elpd import Elpd, session_elpd
from inference.evaluation.evaluate import Fold, evaluate
from inference.evaluation.goodness import MeanSd, count_distance, gap_statistics
from inference.evaluation.results import Unavailable
from inference.evaluation.windows import WindowRule
from inference.online.build import build_engine
from tests.support.cohorts import TRUTH, bursty_cohort, observed, single_draw

TRUE_MODEL = single_draw("exp", **TRUTH)
POISSON = single_draw("poisson", mu=0.22)


def evaluated(posterior, cohort):
    fold = Fold(posterior, {s.session_id for s in cohort}, in_fit=())
    return evaluate(cohort, [fold], WindowRule(horizons=[5], per_session=2))


def test_rescaling_passes_the_true_model_even_in_short_sessions():
    checks = [
        evaluated(TRUE_MODEL, bursty_cohort(300, duration=15, seed=seed)).rescaling for seed in range(5)
    ]
    assert all(check.verdict == "passes" for check in checks)


@pytest.mark.parametrize("wrong", [POISSON, single_draw("exp", **TRUTH | {"beta": 0.1})])
def test_rescaling_rejects_a_wrong_model(wrong):
    check = evaluated(wrong, bursty_cohort(100)).rescaling
    assert (check.verdict, check.p_value < 1e-6) == ("rejected", True)


def test_the_true_model_has_centred_residuals_and_the_better_fit():
    cohort = bursty_cohort(200)
    true, wrong = evaluated(TRUE_MODEL, cohort), evaluated(POISSON, cohort)
    assert abs(true.residuals.sum()) < 3 * np.sqrt(true.counts.sum())
    assert wrong.residuals == pytest.approx(wrong.counts - 0.22 * 60)
    assert true.wasserstein.mean < wrong.wasserstein.mean / 2
    assert true.elpd.estimate > wrong.elpd.estimate + 500


def test_folds_are_each_scored_by_their_own_posterior():
    cohort = [observed("a", "1", 10, []), observed("b", "2", 10, [])]
    folds = [Fold(single_draw("poisson", mu=1), {"2"}, ()), Fold(single_draw("poisson", mu=3), {"1"}, ())]
    evaluation = evaluate(cohort, folds)
    assert [s.session_id for s in evaluation.sessions] == ["2", "1"]
    assert evaluation.elpd.pointwise == pytest.approx([-10, -30])
    assert evaluation.simulated_counts.mean(axis=0) == pytest.approx([10, 30], rel=0.1)
    assert "20 onsets" in evaluation.rescaling.reason


def test_wasserstein_is_the_mean_gap_between_sorted_counts():
    assert count_distance(np.array([0, 10]), np.array([[10, 0], [4, 10]])) == MeanSd(1, 1)


def test_psis_loo_matches_exact_leave_one_out_for_a_conjugate_model():
    rng = np.random.default_rng(0)
    counts, minutes = rng.poisson(3, 12), 10
    mu = rng.gamma(1 + counts.sum(), 1 / (1 + 12 * minutes), (4000, 1))
    log_likelihoods = counts * np.log(mu) - mu * minutes
    shape, rate = 1 + counts.sum() - counts, 1 + 11 * minutes
    exact = (
        shape * np.log(rate)
        - (shape + counts) * np.log(rate + minutes)
        + gammaln(shape + counts)
        - gammaln(shape)
    )

    loo = session_elpd(log_likelihoods, np.ones(12, bool))
    assert loo.pointwise == pytest.approx(exact, abs=0.03)
    assert loo.se == pytest.approx(np.sqrt(12) * exact.std(), rel=0.02)
    assert loo.unreliable_sessions == 0
    unseen = session_elpd(log_likelihoods, np.zeros(12, bool))
    assert unseen.pointwise == pytest.approx(np.log(np.exp(log_likelihoods).mean(axis=0)))
    assert unseen.estimate > loo.estimate + 0.3


def test_a_session_that_dominates_the_fit_is_flagged():
    log_likelihoods = -(stats.pareto(0.5).rvs((2000, 1), random_state=0) ** 0.2)
    assert session_elpd(log_likelihoods, np.ones(1, bool)).unreliable_sessions == 1


def test_a_gain_that_comes_from_one_patient_is_not_clear():
    gain = Elpd(np.array([5.0] * 10 + [0.0] * 10), np.full(20, np.nan))
    assert gain.is_clear_gain([str(n) for n in range(20)])
    assert not gain.is_clear_gain(["a"] * 10 + ["b"] * 5 + ["c"] * 5)
    assert not gain.is_clear_gain(["a"] * 20)


def test_one_draw_cannot_leave_a_session_out():
    assert "needs 100 draws" in session_elpd(np.zeros((1, 3)), np.ones(3, bool)).reason


def test_the_outlier_table_counts_a_gap_far_beyond_the_rest():
    row = gap_statistics([np.append(np.arange(200.0), 209), np.array([1.0, 2.0])])
    assert {name: row[name].mean for name in ("N", "Q99", "Max/Q99", "Outliers")} == pytest.approx(
        {"N": 201, "Q99": 1, "Max/Q99": 10, "Outliers": 1}
    )
    assert gap_statistics([np.arange(4.0)]) == Unavailable("no session has 5 onsets")


def test_curves_follow_the_intensity_and_start_the_fan_at_the_count_so_far():
    curves = session_curves(build_engine(TRUE_MODEL), [observed("a", "1", 60, [0, 20, 21])], "1")
    lags = curves.times[:, None] - np.array([0, 20, 21])
    expected = 0.05 + 0.48 * np.where(lags >= 0, np.exp(-0.6 * np.abs(lags)), 0).sum(axis=1)
    assert curves.intensity[1] == pytest.approx(expected)
    assert (curves.fan_times[0], curves.fan[:, 0].tolist()) == (20, [2] * 5)
    assert curves.fan[4, -1] > curves.fan[2, -1] > 2
