import numpy as np
import pytest
from scipy.integrate import quad

from inference.evaluation.trial_fits import SHORT_CHAINS
from inference.fitting.edge_effect import edge_log_likelihood, fit_edge_effect
from inference.fitting.fit import fit
from inference.fitting.flat import flatten
from tests.support.cohorts import TRUTH, bursty_cohort, observed


def test_the_likelihood_is_the_integral_of_the_papers_intensity():
    cohort = [observed("a", "1", 12, [0, 1, 1.5, 9]), observed("a", "2", 7, []), observed("b", "3", 5, [5])]
    starts, (mu, alpha, beta) = np.array([0.9, 0.01, 0.3]), TRUTH.values()
    expected = 0
    for session, mu0 in zip(cohort, starts, strict=True):

        def intensity(t, session=session, mu0=mu0):
            triggered = sum(np.exp(-beta * (t - onset)) for onset in session.onsets if onset < t)
            return mu + (mu0 - mu) * np.exp(-beta * t) + alpha * beta * triggered

        expected += sum(np.log(intensity(onset)) for onset in session.onsets)
        expected -= quad(intensity, 0, session.duration, points=[1, 1.5, 9])[0]
    assert float(edge_log_likelihood(TRUTH, starts, flatten(cohort))) == pytest.approx(expected)


@pytest.mark.slow
@pytest.mark.extended
def test_sessions_that_begin_mid_burst_bias_exp_and_not_the_variant():
    cohort = [
        observed(s.patient_id, s.session_id, 10, s.onsets[s.onsets > 60] - 60)
        for s in bursty_cohort(400, duration=70, beta=0.3)
    ]
    plain = fit(cohort, "exp", seed=0, settings=SHORT_CHAINS).parameters["mu"]
    variant = fit_edge_effect(cohort, seed=0, settings=SHORT_CHAINS).parameters
    assert plain["q05"] > 1.4 * TRUTH["mu"]
    assert variant["mu"]["mean"] == pytest.approx(TRUTH["mu"], abs=3 * variant["mu"]["sd"])
    assert variant["mu"]["q95"] < plain["q05"] < variant["mean_mu0"]["q05"]
