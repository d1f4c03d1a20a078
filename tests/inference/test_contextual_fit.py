"""The fit of `contextual`: its density against the direct formula, and the effects that it finds."""

import jax
import numpy as np
import pytest
from jax.flatten_util import ravel_pytree
from scipy import stats
from scipy.special import expit, logit

from inference.cohort import observed_cohort
from inference.families.contextual import FAMILY, MOST_NAMES, WAVES, effects
from inference.fitting import contextual, drift
from inference.fitting.design import choose_names
from inference.fitting.fit import fit
from inference.fitting.flat import flatten, onset_rate, typical_gap
from inference.fitting.target import jit
from inference.online.build import build_engine
from tests.inference import direct_context as direct
from tests.inference.cohorts import session
from tests.inference.direct_context import STAY, dated, signal
from tests.inference.test_targets import log_prior

COHORT = observed_cohort(
    [
        *STAY,
        session([0.0, 0.4, 7.0], 7.0, patient="B", name="undated"),
        dated("another's", 0, 30.0, [4.0], patient="B"),
        dated("no time", 2000, 0.0, [], patient="C"),
    ]
)


def jacobian(function, vector, step=1e-5):
    steps = step * np.eye(len(vector))
    return np.array([(function(vector + one) - function(vector - one)) / (2 * step) for one in steps])


def drift_covariance(kept, stationary, noise):
    """Of sessions in order, where `kept[j]` of the drift lasts from the one before into session `j`."""
    places = range(len(kept))
    shared = [[np.prod(kept[min(i, j) + 1 : max(i, j) + 1]) for j in places] for i in places]
    return stationary * np.array(shared) + noise * np.eye(len(kept))


def test_the_filter_gives_the_joint_normal_density_and_its_gradient():
    rng, order = np.random.default_rng(0), np.array([3, 0, 4, 1, 5, 2])
    precisions, weights, kept = rng.exponential(3, 6) * [1, 0, 1, 1, 1, 1], rng.normal(size=6), np.empty(6)
    kept[order] = [0.0, 0.9, 1.0, 0.3, 0.0, 0.6]
    vector = np.concatenate([rng.normal(size=12), kept, [0.8, 0.3]])

    def run(vector):
        return drift.departures(order, precisions, *np.split(vector, [6, 12, 18]))

    found, log_density, workings = run(vector)
    expected = stats.multivariate_normal(cov=drift_covariance(kept[order], 0.8, 0.3)).logpdf(found[order])
    expected += np.linalg.slogdet(jacobian(lambda x: run(x)[0], vector)[:6])[1]
    assert log_density - 3 * np.log(2 * np.pi) == pytest.approx(expected, rel=1e-8)
    slopes = drift.slopes(order, precisions, *np.split(vector, [6, 12, 18]), workings, weights)
    expected = jacobian(lambda x: run(x)[1] + weights @ run(x)[0], vector)
    assert np.concatenate(slopes) == pytest.approx(expected, abs=1e-6)


@pytest.mark.extended
def test_the_density_is_prior_times_likelihood():
    target, flat = contextual.contextual_target(COHORT), flatten(COHORT)
    start, unravel = ravel_pytree(dict(target.start))
    data, rate, gap = target.data, onset_rate(flat), typical_gap(flat)
    unpack = jit(lambda x: (contextual._point(unravel(x), data), target.parameters(unravel(x), data)))
    typical_days = np.median(np.diff([past.started_at_ms for past in STAY])) / 86_400_000

    def drawn(vector):
        point, values = jax.tree.map(np.array, unpack(vector))
        v = {name: value.item() for name, value in values.items()}
        departures, *_ = drift.departures(data.calendar.order, data.count_evidence.precision, *point.walk)
        return v, {
            **{name: v[name] for name in ("sd_baseline", "sd_excitation", "sd_session", *WAVES)},
            "log_relative_mu": np.log(v["mu"] / rate),
            "log_relative_beta0": np.log(v["beta0"] * gap),
            **{f"logit_{name}": logit(v[name]) for name in ("alpha", "fast_share", "drift_power")},
            "logit_decay_ratio": logit(v["beta1"] / v["beta0"]),
            "atanh_correlation": np.arctanh(v["correlation"]),
            "log_typical_drift": np.log(v["daily_drift"] * typical_days ** v["drift_power"]),
            "context": np.log([v["cue_onsets"], v["cue_lag"] / gap, v["state_ratio"], v["level_ratio"]]),
            "patients": point.logits,
            "sessions": point.intensity.log_baselines + departures,
        }

    vector = np.array(start) + np.random.default_rng(0).normal(0, 0.4, len(start))
    v, x = drawn(vector)
    v |= {name: values.item() for name, values in target.constants.items()}
    volume = jacobian(lambda at: np.hstack(list(drawn(at)[1].values())), vector)
    expected = log_prior(FAMILY.priors, x) + np.linalg.slogdet(volume)[1]
    lasting = max(np.mean([past.duration for past in COHORT]), 20 * gap)
    expected += stats.norm.logpdf(1 / v["beta1"], scale=lasting) - stats.norm.logpdf(0, scale=lasting)
    # The sampler reaches each number of a cue's onsets from two roots, which share its density.
    expected += stats.gamma.logpdf(v["cue_onsets"], 0.5, scale=2 * 0.3) + np.log(v["cue_onsets"] / 2)
    expected += stats.norm.logpdf(x["context"][1:], [0.5, 0, 0], [1.2, 0.7, 0.4]).sum()
    for patient, own_logit in zip("ABC", x["patients"], strict=True):
        own = [past for past in COHORT if past.patient_id == patient]
        logs = x["sessions"][[past.patient_id == patient for past in COHORT]]
        score = (own_logit - logit(v["alpha"])) / v["sd_excitation"]
        kept = [direct.kept(v, *pair) for pair in zip([own[0], *own], own, strict=False)]
        stationary = v["sd_baseline"] ** 2 * (1 - v["correlation"] ** 2)
        expected += stats.norm.logpdf(score) - np.log(v["sd_excitation"])
        expected += stats.multivariate_normal(
            cov=drift_covariance(kept, stationary, v["sd_session"] ** 2)
        ).logpdf(logs - np.log(v["mu"]) - v["correlation"] * v["sd_baseline"] * score)
        for past, log_baseline in zip(own, logs, strict=True):
            expected += direct.log_likelihood(v, past, np.exp(log_baseline), expit(own_logit))

    density = jit(jax.value_and_grad(lambda vector: target.log_density(unravel(vector), data)))
    found, gradient = density(vector)
    omitted_constant = (len(target.start["effects"]) + 4) * np.log(2 * np.pi) / 2
    omitted_constant -= np.linalg.slogdet(data.axes)[1]
    assert float(found) - omitted_constant == pytest.approx(expected, rel=1e-7)
    assert np.array(gradient) == pytest.approx(jacobian(lambda at: density(at)[0], vector), abs=1e-5)


def test_a_fit_uses_the_forty_names_that_most_sessions_have():
    kinds = {f"cue{n:02}": "cue" for n in range(45)} | {"steady": "level", "school": "state"}
    everywhere = [signal(0, "steady", value=1.0), signal(0, "school")]
    cohort = [
        dated(
            str(n),
            60 * n,
            9.0,
            [],
            [*everywhere, *(signal(1, f"cue{k:02}") for k in range(n, 45))],
            kinds=kinds,
        )
        for n in range(45)
    ]
    names = choose_names(cohort).names
    assert sum(map(len, names.values())) == MOST_NAMES == 40
    assert names == {"cue": tuple(f"cue{n:02}" for n in range(6, 45)), "state": ("school",), "level": ()}


def quick_session(number, rng):
    """Five minutes of onsets seconds apart, in visits a year apart, drawn family by family."""
    school, rate = number % 2, rng.normal(90, 15)
    baseline = 4 * 0.5**school * 1.4 ** ((rate - 90) / 15) * rng.lognormal(0, 0.2)
    cues = {name: rng.uniform(0, 5, 6) for name in ("pacing", "snack")}
    brought = np.repeat(cues["pacing"], rng.poisson(0.8, 6))
    onsets = [
        np.append(rng.uniform(0, 5, rng.poisson(5 * baseline)), brought + rng.exponential(0.06, len(brought)))
    ]
    while len(onsets[-1]):
        parents = np.repeat(onsets[-1], rng.poisson(0.3, len(onsets[-1])))
        onsets.append(parents + rng.exponential(0.1, len(parents)))
    times = np.sort(np.concatenate(onsets))
    signals = [signal(at, name) for name, own in cues.items() for at in own]
    signals += [signal(0, "heart_rate", value=rate), *[signal(0, "school")] * school]
    signals += [signal(1, "music", until=3)]
    kinds = direct.KINDS | {"snack": "cue", "music": "state"}
    start = 600 + 7 * number + number // 20 * 365 * 1440
    return dated(str(number), start, 5.0, times[times < 5], signals, kinds=kinds)


@pytest.mark.extended
def test_one_patient_with_onsets_seconds_apart_gives_the_true_effects():
    rng = np.random.default_rng(0)
    result = fit([quick_session(number, rng) for number in range(40)], "contextual", seed=0)
    assert result.problems == ()
    found = effects(result.posterior.draws, result.posterior.labels)
    for name, truth in {"pacing": 0.8, "school": 0.5, "music": 1.0, "heart_rate": 1.4}.items():
        width = found[name]["q95"] - found[name]["q05"]
        assert abs(found[name]["median"] - truth) < 0.9 * width < 0.6 * truth, name
    assert found["snack"]["q05"] < 0.01 and found["snack"]["q95"] < found["pacing"]["q05"]
    assert set(build_engine(result.posterior).kinds) == set(found)
