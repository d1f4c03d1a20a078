"""The simulated twin cohort, against figures computed by direct formulas."""

import pytest

from app.clock import DAY
from app.validation.backtest import policies_in_force, run_backtest
from app.validation.subject import load_subject
from inference.evaluation.evaluate import Fold, evaluate
from inference.evaluation.windows import WindowRule
from tests.inference.cohorts import reference, shared_cohort
from tests.support.cohorts import single_draw
from tests.validation.history import store_cohort, store_fitted


def best_fit(family):
    values = reference()["data"]["twin.csv"]["maximum_likelihood"][family]
    return single_draw(family, **{name: value for name, value in values.items() if name != "log_likelihood"})


def evaluated(family, **rule):
    cohort = shared_cohort("twin.csv")
    return evaluate(
        cohort, [Fold(best_fit(family), {s.session_id for s in cohort}, ())], WindowRule(counts=False, **rule)
    )


def test_exp_has_the_reference_aucs_and_count_distance():
    evaluation = evaluated("exp")
    for minutes, expected in reference()["data"]["twin.csv"]["exp_windows_at_maximum_likelihood"].items():
        scores = evaluation.at(int(minutes))
        assert scores.sessions == expected["sessions"]
        assert scores.positives / scores.windows == pytest.approx(expected["positive_share"], abs=0.01)
        assert scores.auc.value == pytest.approx(expected["auc"], abs=0.015)
    assert 1.3 < evaluation.wasserstein.mean < 3.2


def test_poisson_is_no_better_than_chance():
    evaluation = evaluated("poisson", horizons=[5])
    assert evaluation.at(5).auc.value == 0.5
    assert evaluation.wasserstein.mean == pytest.approx(9.85, abs=0.4)


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
def test_the_default_policy_interrupts_as_expected(db):
    # As in the file, no session continues another.
    store_cohort(db, shared_cohort("twin.csv"), days_ago=500, every=DAY)
    store_fitted(db, best_fit("exp"), [])
    levels = run_backtest(db, load_subject(db, None, None), [policies_in_force(db)]).levels()
    assert (levels["elevated"].alerts_per_hour, levels["elevated"].ppv) == pytest.approx((1.3, 0.6), abs=0.07)
    assert (levels["high"].alerts_per_hour, levels["high"].ppv) == pytest.approx((0.3, 0.9), abs=0.07)
