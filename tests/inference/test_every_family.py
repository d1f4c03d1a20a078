"""One contract, held against every family."""

import json
import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from functools import cache
from itertools import pairwise

import numpy as np
import pytest
from scipy import stats

from inference.explain import baseline_share, burst_starts, compare_with_unit
from inference.families import FAMILIES
from inference.likelihood import branching_factor, rescaled_times, session_log_likelihoods
from inference.online.build import build_engine
from inference.onsets import BEHAVIORS, Onset
from inference.posterior import Posterior
from inference.simulation import simulate_onsets
from tests.inference import direct
from tests.inference.cohorts import EXAMPLES, example, play, session, simulated_cohort

HORIZONS = [1, 5, 10, 15, 20, 25]
BURST = [5.0, 20.0, 27.0, 28.0, 29.0, 29.5]
DAY = 24 * 60.0
WEEK = 7 * DAY

every_family = pytest.mark.parametrize("family", FAMILIES)
pooled_families = pytest.mark.parametrize("family", direct.POOLED)


@cache
def engine_of(family):
    return build_engine(example(family, draws=200))


def random_session(seed):
    rng = np.random.default_rng(seed)
    duration = rng.choice([3.0, 60.0, 600.0])
    onsets = np.sort(rng.uniform(0, duration, rng.integers(0, 12)))
    return session(onsets, duration, [BEHAVIORS[kind] for kind in rng.integers(4, size=len(onsets))])


def tolerance(family):
    return 1e-3 if family == "powerlaw" else 1e-8


@pooled_families
@pytest.mark.parametrize("seed", range(6))
def test_the_recursive_state_equals_the_direct_sum(family, seed):
    engine, past, values = build_engine(example(family)), random_session(seed), EXAMPLES[family]
    history, now = list(zip(past.onsets, past.behaviors, strict=True)), past.duration
    forecast = engine.forecast(play(engine, past.onsets, past.behaviors), now, [7.5])
    expected = direct.intensity(family, values, history, now)
    assert forecast.intensity_per_min.median == pytest.approx(expected, rel=tolerance(family))
    expected = -np.expm1(-direct.integral(family, values, history, now, now + 7.5))
    assert forecast.horizons[0].p_onset.median == pytest.approx(expected, rel=tolerance(family))


@pooled_families
@pytest.mark.parametrize("now", [30.0, WEEK])
def test_a_day_ahead_equals_the_direct_sum(family, now):
    # Baselines this low leave a day's outcome in doubt.
    scaled = "alpha" if family == "nhpp" else "mu"
    values = {name: v / (500 if name.startswith(scaled) else 1) for name, v in EXAMPLES[family].items()}
    engine = build_engine(example(family, **values))
    (day,) = engine.forecast(play(engine, BURST), now, [DAY]).horizons
    history, edges = [(at, "SIB") for at in BURST], now + np.array([0, 1, 10, 100, DAY])
    hazard = sum(direct.integral(family, values, history, *piece) for piece in pairwise(edges))
    assert -np.log1p(-day.p_onset.median) == pytest.approx(hazard, rel=tolerance(family))


@pooled_families
def test_likelihood_and_compensator_equal_the_direct_sums(family):
    cohort = [*map(random_session, range(4)), session([], 50.0), session([0.0, 4.0, 9.0], 9.0)]
    posterior = example(family, draws=2)
    found = session_log_likelihoods(posterior, cohort)
    for draw in range(2):
        values = {name: column[draw] for name, column in posterior.draws.items()}
        expected = [direct.log_likelihood(family, values, past) for past in cohort]
        assert found[draw] == pytest.approx(expected, rel=1e-6)
    mean = {name: column.mean() for name, column in posterior.draws.items()}
    for past in cohort:
        at_onsets, at_end = rescaled_times(posterior, past)
        assert [*at_onsets, at_end] == pytest.approx(direct.compensators(family, mean, past), rel=1e-6)


@every_family
def test_simulated_onsets_rescale_to_a_unit_poisson_process(family):
    model, passed, arrivals = example(family), 0.0, []
    for past in simulated_cohort(model, patients=60, sessions=1, duration=120.0, seed=1):
        at_onsets, at_end = rescaled_times(model, past)
        arrivals += list(passed + at_onsets)
        passed += at_end
    assert stats.kstest(np.diff(arrivals), "expon").pvalue > 0.01


@every_family
def test_count_paths_agree_with_the_closed_form(family):
    engine = engine_of(family)
    state = play(engine, BURST)
    paths = np.vstack([engine.count_paths(state, 31.0, [0.5, 3, 10], seed) for seed in range(20)])
    expected = [h.p_onset.mean for h in engine.forecast(state, 31.0, [0.5, 3, 10]).horizons]
    assert (paths > 0).mean(axis=0) == pytest.approx(expected, abs=0.012)


@every_family
@pytest.mark.parametrize("horizon", [40.0, DAY])
def test_count_paths_agree_with_whole_simulated_sessions(family, horizon):
    model, rng = example(family), np.random.default_rng(2)
    engine = build_engine(model)
    sessions = [len(simulate_onsets(model, horizon, rng)) for _ in range(1500)]
    paths = engine.count_paths(play(engine, []), 0.0, [horizon], seed=3)[:, 0]
    assert stats.ks_2samp(sessions, paths, method="asymp").pvalue > 0.01


@every_family
def test_a_restart_and_any_thread_give_the_same_numbers(family):
    engine = engine_of(family)
    restarted = build_engine(Posterior.from_bytes(example(family, draws=200).to_bytes()))
    expected = restarted.forecast(play(restarted, BURST), 30.0, HORIZONS)
    state = play(engine, BURST)
    with ThreadPoolExecutor(4) as threads:
        assert set(map(repr, threads.map(lambda _: engine.forecast(state, 30.0, HORIZONS), range(8)))) == {
            repr(expected)
        }


@every_family
def test_a_horizon_does_not_depend_on_the_others(family):
    engine = engine_of(family)
    state = play(engine, BURST)
    horizons = [120, 5, 0.01, 5, 25]
    together = engine.forecast(state, 30.0, horizons).horizons
    assert list(together) == [engine.forecast(state, 30.0, [h]).horizons[0] for h in horizons]
    assert [h.p_onset.median for h in together] == [engine.median_p_onset(state, 30.0, h) for h in horizons]
    assert engine.risk(state, 30.0, 5) == (
        engine.forecast(state, 30.0, []).intensity_per_min,
        together[1].p_onset,
    )


@every_family
def test_later_onsets_leave_earlier_forecasts_unchanged(family):
    engine = engine_of(family)
    state = play(engine, BURST)
    before = engine.forecast(state, 30.0, HORIZONS)
    engine.finish(engine.observe(engine.observe(state, 30.5, "ATO"), 31.0, "ED"), 40.0)
    assert engine.forecast(state, 30.0, HORIZONS) == before
    assert engine.forecast(play(engine, BURST), 30.0, HORIZONS) == before


@every_family
def test_the_state_is_small_and_does_not_grow(family):
    engine = engine_of(family)
    short, long = (len(pickle.dumps(play(engine, np.arange(count, dtype=float)))) for count in (300, 1500))
    assert short == long < 120_000


@every_family
@pytest.mark.parametrize(("onsets", "at"), [([], 0.0), ([0.0], 0.0), ([0.0], WEEK), ([WEEK], WEEK)])
def test_forecasts_are_finite_and_ordered_at_a_sessions_limits(family, onsets, at):
    engine = engine_of(family)
    forecast = engine.forecast(play(engine, onsets), at, [1e-9, 5, 120, DAY])
    json.dumps(asdict(forecast), allow_nan=False)
    for horizon in forecast.horizons:
        p, count = horizon.p_onset, horizon.count
        assert 0 <= p.q05 <= p.median <= p.q95 <= 1
        assert 0 <= count.q05 <= count.q25 <= count.median <= count.q75 <= count.q95


@pytest.mark.parametrize("family", [name for name, family in FAMILIES.items() if family.kernel])
def test_a_hawkes_family_explains_itself(family):
    engine = engine_of(family)
    onsets = [Onset(60_000 * minute, "SIB") for minute in (10, 11, 12, 600)]
    first, second, third, long_after = burst_starts(engine, engine.first_memory("new"), "now", onsets)
    assert first == 1.0
    assert third < second < 0.5 < 0.95 < long_after
    state = play(engine, BURST)
    assert baseline_share(engine, state, 29.5) < 0.2 < 0.9 < baseline_share(engine, state, 500.0)
    comparison = compare_with_unit(engine, state, 30.0)
    assert comparison.unit_branching.median == pytest.approx(
        np.median(branching_factor(example(family, 200)))
    )
    assert (
        comparison.individual
        == (comparison.patient_baseline != comparison.unit_baseline)
        == FAMILIES[family].learns_patients
    )
    with pytest.raises(ValueError, match="before the latest onset"):
        engine.forecast(state, 29.0, [5])


@pytest.mark.parametrize("family", ["poisson", "nhpp"])
def test_a_family_without_excitation_has_nothing_to_explain(family):
    engine = engine_of(family)
    assert burst_starts(engine, None, "now", [Onset(0, "SIB")]) is None
    assert baseline_share(engine, play(engine, []), 1.0) is None
    assert compare_with_unit(engine, play(engine, []), 1.0) is None
    assert branching_factor(example(family)) is None
