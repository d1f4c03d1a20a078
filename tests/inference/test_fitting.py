import json

import jax.numpy as jnp
import numpy as np
import pytest

from inference.fitting.convergence import diagnose, find_problems
from inference.fitting.fit import SamplerSettings, TooLittleData, fit, fit_target
from inference.fitting.target import Target
from tests.inference.cohorts import EXAMPLES, example, reference, session, shared_cohort, simulated_cohort


@pytest.mark.parametrize(
    ("cohort", "reason"),
    [
        ([], "no ended sessions"),
        ([session(range(9), 60.0)], "at least 10 onsets, and the ended sessions have 9"),
        ([session([0.0], 0.0)] * 10, "length of zero"),
    ],
)
def test_too_little_data_is_refused_with_its_reason(cohort, reason):
    with pytest.raises(TooLittleData, match=reason):
        fit(cohort, "exp", seed=0)


def test_an_unknown_family_or_setting_is_refused():
    with pytest.raises(ValueError, match="family must be one of"):
        fit([], "hawkes", seed=0)
    with pytest.raises(ValueError, match="between 0 and 1"):
        SamplerSettings(target_accept=1.0)
    with pytest.raises(ValueError, match="at least 1 chain"):
        SamplerSettings(chains=0)


def test_each_kind_of_failure_is_named():
    good = np.random.default_rng(0).normal(size=(4, 1000))
    assert find_problems(diagnose({"mu": good}), 0, 1000) == ()
    assert "diverged on 2" in find_problems(diagnose({"mu": good}), 2, 1000)[0]
    assert "effective draws" in find_problems(diagnose({"mu": good[:1, :501]}), 0, 1000)[-1]
    apart = np.stack([good, good + np.arange(4)[:, None]], axis=2)
    assert (
        "disagree about patient_mu" in find_problems(diagnose({"mu": good, "patient_mu": apart}), 0, 1000)[0]
    )
    stuck = diagnose({"mu": np.ones((4, 100))})
    assert np.isfinite(stuck["mu"]).all()
    assert len(find_problems(stuck, 0, 1000)) == 2


@pytest.mark.slow
def test_poisson_matches_its_conjugate_posterior_and_samples_on_until_it_has_enough():
    marks, cohort = [], [session(range(12), 30.0), session([], 9.0)]
    result = fit(cohort, "poisson", seed=3, settings=SamplerSettings(draws=250), progress=marks.append)
    assert result.converged
    assert result.settings.draws > 250
    assert result.posterior.size == 4 * result.settings.draws
    assert result.parameters["mu"]["mean"] == pytest.approx(13 / 40, rel=0.03)
    assert result.parameters["mu"]["sd"] == pytest.approx(13**0.5 / 40, rel=0.08)
    assert (marks[0], marks[-1]) == (0, 1)
    assert 0 < min(np.diff(marks)) <= max(np.diff(marks)) < 0.1
    again = fit(cohort, "poisson", seed=3, settings=SamplerSettings(draws=250))
    np.testing.assert_equal(again.posterior.draws, result.posterior.draws)


@pytest.mark.slow
def test_divergences_bring_smaller_steps_and_are_reported_if_they_stay():
    def with_a_cliff(position, _):
        return jnp.where(position["shared"][0] < 1, -(position["shared"][0] ** 2) / 2, -1e6)

    target = Target(
        {"shared": np.zeros(1)}, with_a_cliff, lambda position, _: {"x": position["shared"][0]}, ()
    )
    result = fit_target(target, "cliff", seed=0, settings=SamplerSettings(chains=2, warmup=50, draws=100))
    assert not result.converged
    assert result.settings.target_accept > 0.99
    assert result.settings.draws == 100
    assert f"diverged on {result.divergences}" in result.problems[0]


@pytest.mark.slow
def test_exp_converges_on_about_a_dozen_onsets():
    cohort = simulated_cohort(example("exp"), patients=2, sessions=2, duration=70.0, seed=4)
    assert 10 <= sum(len(past.onsets) for past in cohort) < 20
    result = fit(cohort, "exp", seed=0)
    assert result.problems == ()
    json.dumps(result.parameters, allow_nan=False)
    for name, value in EXAMPLES["exp"].items():
        assert abs(result.parameters[name]["mean"] - value) < 3 * result.parameters[name]["sd"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "family"),
    [
        *(("twin.csv", family) for family in ("poisson", "nhpp", "exp")),
        *(pytest.param("twin.csv", family, marks=pytest.mark.extended) for family in ("exp2", "powerlaw")),
        ("retweets.csv", "exp"),
    ],
)
def test_fits_converge_near_the_maximum_likelihood(name, family):
    known = reference()["data"][name]
    estimates = (known.get("maximum_likelihood") or known["published_maximum_likelihood"])[family]
    result = fit(shared_cohort(name), family, seed=0)
    assert (result.problems, result.divergences) == ((), 0)
    for parameter, row in result.parameters.items():
        assert row["r_hat"] <= 1.01
        assert min(row["ess_bulk"], row["ess_tail"]) >= 1000
        assert abs(row["mean"] - estimates[parameter]) < row["sd"]
