"""Each sampled density equals prior times likelihood, whatever coordinates the sampler moves in."""

import jax
import numpy as np
import pytest
from jax.flatten_util import ravel_pytree
from scipy import stats
from scipy.special import logit

from inference.families import FAMILIES
from inference.fitting.fit import TARGETS
from inference.fitting.flat import flatten, onset_rate, typical_gap
from inference.fitting.personal import _point
from inference.fitting.target import jit
from inference.onsets import BEHAVIORS
from tests.inference import direct
from tests.inference.cohorts import session
from tests.inference.stays import TANGLED, history_of

COHORT = [
    session([0.0, 0.4, 3.0, 3.1, 20.0], 20.0, ["SIB", "ED", "ATO", "OTHER", "SIB"], "A", "1"),
    session([], 35.0, patient="B", name="2"),
    # A long lag is where a careless exp(-beta * lag) has a gradient of NaN.
    session([1.0, 1.2, 9000.0], 9001.0, ["ED", "SIB", "ED"], "A", "3"),
]
both_cohorts = pytest.mark.parametrize(
    "cohort",
    [pytest.param(COHORT, id="apart"), pytest.param(TANGLED, id="continued", marks=pytest.mark.extended)],
)


def log_prior(priors, values):
    distributions = {
        "gamma": lambda shape, rate: stats.gamma(shape, scale=1 / rate),
        "uniform": lambda low, high: stats.uniform(low, high - low),
        "normal": stats.norm,
    }
    return sum(distributions[p.distribution](*p.arguments).logpdf(values[name]) for name, p in priors.items())


def log_volume(function, vector):
    return np.linalg.slogdet(jit(jax.jacfwd(lambda x: ravel_pytree(function(x))[0]))(vector))[1]


def log_behaviour_probabilities(values, past):
    total = 0.0
    for index, (at, target) in enumerate(zip(past.onsets, past.behaviors, strict=True)):
        history = [*history_of(past), *zip(past.onsets[:index], past.behaviors[:index], strict=True)]
        others = [
            name for name in values for other in BEHAVIORS if other != target and name.endswith(f"_{other}")
        ]
        own = direct.intensity("marked", values | dict.fromkeys(others, 0.0), history, at)
        total += np.log(own / direct.intensity("marked", values, history, at))
    return total


@pytest.mark.parametrize("family", direct.POOLED)
@both_cohorts
def test_the_density_is_prior_times_likelihood(family, cohort):
    target, priors = TARGETS[family](cohort), FAMILIES[family].priors
    vector = target.start["shared"] + np.random.default_rng(0).normal(0, 0.4, len(priors))

    def drawn(vector):
        values = target.parameters({"shared": vector}, target.data)
        return {
            name: values[name] if name in values else values["beta1"] / values["beta0"] for name in priors
        }

    density = jit(jax.value_and_grad(lambda vector: target.log_density({"shared": vector}, target.data)))
    values = {k: float(v) for k, v in jit(target.parameters)({"shared": vector}, target.data).items()}
    expected = log_prior(priors, jit(drawn)(vector)) + log_volume(drawn, vector)
    expected += sum(direct.log_likelihood(family, values, past, history_of(past)) for past in cohort)
    if family == "marked":
        expected += sum(log_behaviour_probabilities(values, past) for past in cohort)
    found, gradient = density(vector)
    assert found.dtype == np.float64
    assert float(found) == pytest.approx(expected, rel=1e-5 if family == "powerlaw" else 1e-8)
    slopes = [
        (density(vector + step)[0] - density(vector - step)[0]) / 2e-6 for step in 1e-6 * np.eye(len(vector))
    ]
    assert np.array(gradient) == pytest.approx(np.array(slopes), abs=1e-5)


@both_cohorts
def test_the_personal_density_is_prior_times_likelihood(cohort):
    target, flat = TARGETS["personal"](cohort), flatten(cohort)
    start, unravel = ravel_pytree(dict(target.start))
    logit_of = jax.scipy.special.logit

    def drawn(vector):
        v, session_baselines, _ = _point(unravel(vector), target.data)
        return {
            **{name: v[name] for name in ("sd_baseline", "sd_excitation", "sd_session")},
            "log_relative_mu": jax.numpy.log(v["mu"] / onset_rate(flat)),
            "log_relative_beta0": jax.numpy.log(v["beta0"] * typical_gap(flat)),
            "logit_alpha": logit_of(v["alpha"]),
            "logit_fast_share": logit_of(v["fast_share"]),
            "logit_decay_ratio": logit_of(v["beta1"] / v["beta0"]),
            "atanh_correlation": jax.numpy.arctanh(v["correlation"]),
            "patients": jax.numpy.stack(
                [jax.numpy.log(v["patient_mu"]), logit_of(v["patient_alpha"])], axis=1
            ),
            "sessions": jax.numpy.log(session_baselines),
        }

    vector = start + np.random.default_rng(0).normal(0, 0.4, len(start))
    x, v = jax.device_get((jit(drawn)(vector), jit(target.parameters)(unravel(vector), target.data)))
    sds = np.array([v["sd_baseline"], v["sd_excitation"]])
    covariance = np.outer(sds, sds) * np.where(np.eye(2), 1, v["correlation"])
    expected = log_prior(FAMILIES["personal"].priors, x) + log_volume(drawn, vector)
    expected += (
        stats.multivariate_normal([np.log(v["mu"]), logit(v["alpha"])], covariance)
        .logpdf(x["patients"])
        .sum()
    )
    for past, log_baseline in zip(cohort, x["sessions"], strict=True):
        patient = target.labels["patient"].index(past.patient_id)
        expected += stats.norm.logpdf(log_baseline, x["patients"][patient, 0], v["sd_session"])
        own = direct.as_exp2(v, np.exp(log_baseline), v["patient_alpha"][patient])
        expected += direct.log_likelihood("exp2", own, past, history_of(past))
    omitted_constant = len(target.start["effects"]) * np.log(2 * np.pi) / 2
    found = jit(target.log_density)(unravel(vector), target.data)
    assert float(found) - omitted_constant == pytest.approx(expected, rel=1e-8)


def test_an_unseen_behaviour_excites_like_the_average_onset():
    target = TARGETS["marked"]([session([1.0, 2.0, 3.0, 4.0], 9.0, ["SIB", "SIB", "SIB", "ED"])])
    values = jit(target.parameters)({"shared": np.linspace(-2, 0, len(target.start["shared"]))}, target.data)
    average = 0.75 * values["alpha_SIB_to_ED"] + 0.25 * values["alpha_ED_to_ED"]
    assert values["alpha_ATO_to_ED"] == values["alpha_OTHER_to_ED"] == pytest.approx(average)
