"""Learning a patient online. The tests that need the sampler are in test_fitting_extensions.py."""

from functools import cache

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad
from scipy.special import expit, logit

from inference.explain import compare_with_unit
from inference.families.personal import draw_effects
from inference.likelihood import rescaled_times, session_log_likelihoods
from inference.online.build import build_engine
from inference.posterior import Posterior
from tests.inference import direct
from tests.inference.cohorts import EXAMPLES, example, play, remember, session, simulated_cohort, single_draw

VALUES = EXAMPLES["personal"]
BUSY = session(np.linspace(1, 59, 40), 60.0, name="busy")


@cache
def population_engine():
    return build_engine(example("personal"))


@cache
def fitted_posterior():
    """Patient A was in the fit, with the session `busy`."""
    scores = stats.norm.ppf((np.arange(500)[:, None] + 0.5) / 500)
    effects = {
        "patient_mu": np.exp(0.3 * scores - 1),
        "patient_alpha": expit(0.3 * np.random.default_rng(0).permutation(scores) + 1),
    }
    labels = {"patient": ("A",), "session": ("busy",)}
    return Posterior("personal", {**example("personal", 500).draws, **effects}, labels=labels)


def opening_forecast(engine, memory, name="now"):
    return engine.forecast(engine.start(memory, name), 0.0, [5])


def weighted_by_brute_force(sessions, count=400_000):
    """Draws of the effects from the prior, with each session's likelihood by the direct sum."""
    rng = np.random.default_rng(0)
    baseline, branching = draw_effects(example("personal").draws, rng.standard_normal((2, count)))
    unit = direct.as_exp2(VALUES, 0.0, 1.0)
    log_weights = np.zeros(count)
    for past in sessions:
        own = baseline * rng.lognormal(0, VALUES["sd_session"], count)
        history = list(zip(past.onsets, past.behaviors, strict=True))
        for index, (at, _) in enumerate(history):
            log_weights += np.log(own + branching * direct.intensity("exp2", unit, history[:index], at))
        log_weights -= own * past.duration + branching * direct.compensators("exp2", unit, past)[-1]
    hazard = 5 * own + branching * direct.integral("exp2", unit, history, past.duration, past.duration + 5)
    return np.exp(log_weights), baseline, branching, -np.expm1(-hazard)


def test_online_learning_equals_brute_force_bayes():
    sessions = [
        session([3, 3.4, 4, 20, 41, 41.2], 60.0, name="1"),
        session([], 45.0),
        session([2, 9, 9.5], 11.0),
    ]
    weights, *quantities = weighted_by_brute_force(sessions)
    engine = population_engine()
    state = play(engine, sessions[-1].onsets, memory=remember(engine, "new", sessions[:-1]))
    patient = compare_with_unit(engine, state, 11.0)
    found = [
        patient.patient_baseline,
        patient.patient_branching,
        engine.forecast(state, 11.0, [5]).horizons[0].p_onset,
    ]
    for spread, values in zip(found, quantities, strict=True):
        expected = np.quantile(values, [0.05, 0.5, 0.95], weights=weights, method="inverted_cdf")
        assert [spread.q05, spread.median, spread.q95] == pytest.approx(expected, rel=0.025)
    evidence = session_log_likelihoods(example("personal"), sessions).sum()
    assert evidence == pytest.approx(np.log(weights.mean()), abs=0.02)


def test_onsets_and_quiet_minutes_carry_into_the_next_session():
    engine = population_engine()
    quiet, unknown, busy = (
        opening_forecast(engine, remember(engine, "new", past)).horizons[0].p_onset.median
        for past in ([session([], 300.0)], [], [BUSY])
    )
    assert 2 * quiet < unknown < busy / 2


def test_risk_falls_steadily_through_quiet_minutes():
    engine = population_engine()
    state = play(engine, [1.0, 1.5, 2.0])
    assert (np.diff([engine.median_p_onset(state, at, 5) for at in np.arange(2, 200, 2.0)]) < 0).all()


def test_a_fitted_patient_starts_from_the_fit():
    engine = build_engine(fitted_posterior())
    found = compare_with_unit(engine, engine.start(engine.first_memory("A"), "now"), 0.0)
    scores = stats.norm.ppf([0.05, 0.5, 0.95])
    baseline, branching = found.patient_baseline, found.patient_branching
    assert [baseline.q05, baseline.median, baseline.q95] == pytest.approx(np.exp(0.3 * scores - 1), rel=0.03)
    assert [branching.q05, branching.median, branching.q95] == pytest.approx(
        expit(0.3 * scores + 1), rel=0.03
    )


def test_a_session_in_the_fit_is_not_counted_twice():
    engine = build_engine(fitted_posterior())
    from_the_fit = opening_forecast(engine, engine.first_memory("A"))
    assert opening_forecast(engine, remember(engine, "A", [BUSY])) == from_the_fit
    assert opening_forecast(engine, remember(engine, "A", [session(BUSY.onsets, 60.0)])) != from_the_fit


def test_a_session_in_the_fit_is_forecast_without_its_own_future():
    engine = build_engine(fitted_posterior())
    stranger = opening_forecast(engine, engine.first_memory("new"))
    assert opening_forecast(engine, engine.first_memory("A"), "busy") == stranger


def test_the_weights_do_not_collapse_on_an_unusual_patient():
    engine = population_engine()
    truth = single_draw("exp2", direct.as_exp2(VALUES, 3.0, 0.15))
    (long,) = simulated_cohort(truth, patients=1, sessions=1, duration=2500.0, seed=0)
    assert len(long.onsets) > 8000
    state = play(engine, long.onsets)
    branching = compare_with_unit(engine, state, long.duration).patient_branching
    assert branching.q05 < 0.15 < branching.q95
    assert 0.02 < branching.q95 - branching.q05 < 0.2
    assert engine.median_p_onset(state, 7 * 24 * 60.0, 5) < 0.1


def test_online_intervals_cover_the_true_effects():
    engine, rng, covered = population_engine(), np.random.default_rng(3), []
    for patient in range(300):
        baseline, branching = (
            value.item() for value in draw_effects(example("personal").draws, rng.normal(size=2))
        )
        sessions = []
        for number in range(3):
            truth = direct.as_exp2(VALUES, baseline * rng.lognormal(0, VALUES["sd_session"]), branching)
            sessions += simulated_cohort(single_draw("exp2", truth), 1, 1, 60.0, seed=[patient, number])
        found = compare_with_unit(engine, engine.start(remember(engine, "new", sessions), "next"), 0.0)
        pairs = [(found.patient_baseline, baseline), (found.patient_branching, branching)]
        covered.append([spread.q05 < value < spread.q95 for spread, value in pairs])
    assert np.mean(covered, axis=0) == pytest.approx([0.9, 0.9], abs=0.05)


def test_any_leading_share_of_the_paths_is_a_fair_sample():
    engine = population_engine()
    paths = engine.count_paths(play(engine, []), 0.0, [60], seed=0)[:, 0]
    assert stats.ks_2samp(paths[:250], paths[250:], method="asymp").pvalue > 0.01


@pytest.mark.parametrize("onsets", [[], [0.0, 0.2, 0.3, 60.0], np.linspace(0.5, 59, 25)])
def test_a_fitted_patients_likelihood_integrates_over_the_sessions_baseline(onsets):
    past, unit = session(onsets, 60.0, patient="A"), direct.as_exp2(VALUES, 0.0, 0.6)
    history = list(zip(past.onsets, past.behaviors, strict=True))
    excited = np.array([direct.intensity("exp2", unit, history[:i], at) for i, (at, _) in enumerate(history)])

    def density(log_baseline):
        likelihood = np.prod(np.exp(log_baseline) + excited) * np.exp(-60 * np.exp(log_baseline))
        return likelihood * stats.norm.pdf(log_baseline, np.log(0.02), 1.3)

    expected = np.log(quad(density, -15, 3, epsabs=0)[0]) - direct.compensators("exp2", unit, past)[-1]
    effects = {"patient_mu": np.array([[0.02]]), "patient_alpha": np.array([[0.6]])}
    model = Posterior(
        "personal", {**example("personal", sd_session=1.3).draws, **effects}, labels={"patient": ("A",)}
    )
    assert session_log_likelihoods(model, [past]).item() == pytest.approx(expected, abs=2e-3)
    assert len(rescaled_times(model, past)[0]) == len(onsets)


def test_effects_have_the_populations_spreads_and_correlation():
    scores = np.random.default_rng(0).standard_normal((2, 200_000))
    baselines, branchings = draw_effects(example("personal").draws, scores)
    covariance = np.cov(np.log(baselines), logit(branchings))
    assert covariance == pytest.approx(np.array([[0.81, 0.252], [0.252, 0.49]]), abs=0.01)
