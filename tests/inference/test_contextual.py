"""Serving `contextual` with dates and context. Its fit is in test_contextual_fit.py."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.special import expit, logit

from inference.cohort import observed_cohort
from inference.evaluation.replay import opening_states, states_at
from inference.families import FAMILIES
from inference.likelihood import session_log_likelihoods
from inference.online.build import build_engine
from tests.inference import direct_context as direct
from tests.inference.cohorts import EXAMPLES, example
from tests.inference.direct_context import MINUTE, STAY, dated, signal
from tests.inference.test_every_family import engine_of

VALUES = EXAMPLES["contextual"]


@cache
def exact_engine():
    return build_engine(example("contextual"))


def state_at(engine, cohort, past, at):
    ((_, opening),) = opening_states(engine, cohort, {past.session_id})
    (state,) = states_at(engine, opening, past, [at])
    return state


def chance(past, horizon=5.0):
    engine = exact_engine()
    return engine.risk(state_at(engine, [past], past, past.duration), past.duration, horizon)[1].mean


def weighted_by_brute_force(v, sessions, count=400_000):
    """Draws of a patient's whole path from the prior, and their likelihoods by the direct sum."""
    rng = np.random.default_rng(0)
    score, spread = rng.standard_normal(count), v["sd_baseline"] * np.sqrt(1 - v["correlation"] ** 2)
    branching = expit(logit(v["alpha"]) + v["sd_excitation"] * score)
    usual = np.log(v["mu"]) + v["correlation"] * v["sd_baseline"] * score
    drift, log_weights = rng.normal(0, spread, count), 0.0
    for earlier, past in zip([sessions[0], *sessions], sessions, strict=False):
        kept = direct.kept(v, earlier, past)
        drift = kept * drift + rng.normal(0, spread * np.sqrt(1 - kept**2), count)
        baseline = np.exp(usual + drift + rng.normal(0, v["sd_session"], count))
        log_weights += direct.log_likelihood(v, past, baseline, branching)
    return np.exp(log_weights), baseline, branching


@pytest.mark.parametrize(("mu", "horizon"), [(0.05, 5.0), (0.0002, 1440.0)])
def test_likelihood_and_forecasts_equal_brute_force_bayes(mu, horizon):
    values, model = VALUES | {"mu": mu}, example("contextual", mu=mu)
    engine, last = build_engine(model), STAY[-1]
    stay = STAY if mu > 0.01 else [*STAY[:2], last := replace(last, onsets=np.empty(0), behaviors=())]
    weights, baseline, branching = weighted_by_brute_force(values, stay)
    assert session_log_likelihoods(model, stay).sum() == pytest.approx(np.log(weights.mean()), abs=0.03)
    _, found = engine.risk(state_at(engine, stay, last, last.duration), last.duration, horizon)
    hazards = direct.hazard(values, last, baseline, branching, horizon)
    expected = np.quantile(hazards, [0.05, 0.5, 0.95], weights=weights, method="inverted_cdf")
    assert -np.log1p(-np.array([found.q05, found.median, found.q95])) == pytest.approx(expected, rel=0.03)


def random_session(rng, name, start, after=0.0):
    """Whole minutes, so that onsets, context and the moment of a forecast often coincide."""

    def times():
        return np.unique(rng.integers(after, 40, rng.integers(5))).astype(float).tolist()

    signals = [signal(at, "pacing") for at in times()]
    signals += [signal(at, "school", at + rng.integers(1, 20)) for at in times()]
    signals += [signal(at, "heart_rate", at + rng.integers(1, 20), rng.normal(90, 20)) for at in times()]
    return dated(name, start, 40.0 + rng.integers(9), times(), signals)


def with_another_future(past, now, rng):
    other = random_session(rng, past.session_id, 0, after=now + 1)
    known = [
        s._replace(until_ms=rng.choice([None, (now + 1) * MINUTE])) if (s.until_ms or 0) > now * MINUTE else s
        for s in past.context.signals
        if s.at_ms <= now * MINUTE
    ]
    onsets = np.append(past.onsets[past.onsets <= now], other.onsets)
    context = past.context._replace(signals=(*known, *other.context.signals))
    return replace(
        past, duration=other.duration, onsets=onsets, behaviors=("SIB",) * len(onsets), context=context
    )


@pytest.mark.parametrize("family", FAMILIES)
def test_no_forecast_uses_anything_from_after_its_moment(family):
    engine = engine_of(family)
    for seed in range(40 if FAMILIES[family].uses_context else 5):
        rng = np.random.default_rng(seed)
        now, earlier = int(rng.integers(39)), random_session(rng, "earlier", -rng.choice([60, 3000]))
        past = random_session(rng, "now", 0)
        other = with_another_future(past, now, rng)
        forecasts = [
            engine.forecast(state_at(engine, cohort, cohort[1], now), now, [1, 60])
            for cohort in ([earlier, past, random_session(rng, "later", 55)], [earlier, other])
        ]
        assert forecasts[0] == forecasts[1], seed


def test_a_cue_raises_the_risk_before_any_onset_and_is_named():
    engine, past = exact_engine(), dated("now", 0, 30.0, [], [signal(28, "pacing")])
    assert chance(past) > 2 * chance(dated("now", 0, 30.0, []))
    first, *_ = engine.drivers(state_at(engine, [past], past, 30.0), 30.0)
    assert (first.kind, first.name, first.minutes_ago) == ("cue", "pacing", 2.0)


def test_a_missing_or_expired_level_is_the_usual_one_and_not_zero():
    def given(*signals):
        return chance(dated("now", 0, 1.0, [], signals))

    usual = given(signal(0, "heart_rate", value=VALUES["level_mean"]))
    assert given() == given(signal(-9, "heart_rate", until=-1, value=150.0)) == pytest.approx(usual)
    assert given(signal(0, "heart_rate", value=0.0)) < usual / 3


def test_a_patient_is_forgotten_as_real_time_passes():
    engine = exact_engine()

    def after(days, earlier):
        past = dated("now", 1440 * days, 0.0, [])
        cohort = observed_cohort([*earlier, past])
        return engine.median_p_onset(state_at(engine, cohort, cohort[-1], 0.0), 0.0, 5)

    quiet = [dated("quiet", 0, 600.0, [])]
    assert 2 * after(1, quiet) < after(365, quiet)
    assert after(1, quiet) < after(20, quiet) < after(365, quiet) < after(365, [])
