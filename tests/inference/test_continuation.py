"""Sessions that continue each other, against one uncut stay and against the direct formula."""

import hashlib
import json
from dataclasses import replace
from itertools import pairwise

import jax
import numpy as np
import pytest
from scipy.stats import norm

from inference.cohort import Recording, apart, fingerprint, observed_cohort
from inference.continuation import Span, predecessors
from inference.evaluation.replay import opening_states, states_at
from inference.evaluation.windows import WindowRule, forecast_windows
from inference.families import FAMILIES, powerlaw
from inference.fitting.fit import TARGETS
from inference.fitting.flat import excite, flatten
from inference.fitting.target import jit
from inference.likelihood import compensators, session_log_likelihoods
from inference.online.build import build_engine
from inference.onsets import BEHAVIORS, Episode
from tests.inference import direct
from tests.inference.cohorts import EXAMPLES, example, play, session
from tests.inference.stays import MINUTE, TANGLED, history_of

HAWKES = [name for name in direct.POOLED if FAMILIES[name].kernel]
HOUR = 60 * MINUTE


def random_stay(rng):
    """Bursts of episodes that often merge, and cuts that often fall on or inside them."""
    starts = np.cumsum(rng.choice([100, 250, 251, 900, 20_000, 600_000], 40))
    episodes = [
        Episode(at, rng.choice([None, at + 200, at + 3000]), BEHAVIORS[rng.integers(4)])
        for at in starts.tolist()
    ]
    end = int(starts[-1]) + 5000
    cuts = {*rng.integers(1, end, 4).tolist(), *(rng.choice(starts, 6) + rng.choice([-1, 0, 1], 6)).tolist()}
    pieces = [
        Recording("P", f"from {start}", start, stop - start, shifted(episodes, start, stop))
        for start, stop in pairwise([0, *sorted(cuts), end])
    ]
    return observed_cohort([Recording("P", "whole", 0, end, episodes)]), observed_cohort(pieces)


def shifted(episodes, start, stop):
    own = (episode for episode in episodes if start <= episode.start_ms < stop)
    return [Episode(at - start, end and end - start, behavior) for at, end, behavior in own]


def closing_forecast(engine, cohort):
    ((last, opening),) = opening_states(engine, cohort, {cohort[-1].session_id})
    (state,) = states_at(engine, opening, last, [last.duration])
    forecast = engine.forecast(state, last.duration, [5])
    (horizon,) = forecast.horizons
    chances = [horizon.p_onset, *(horizon.p_behavior or {}).values()]
    return [forecast.intensity_per_min.median, horizon.count.mean, *(chance.median for chance in chances)]


@pytest.mark.parametrize("family", HAWKES)
def test_a_stay_cut_anywhere_is_the_same_stay(family):
    model = example(family, draws=3)
    engine, absorbed = build_engine(model), 0
    for seed in range(12):
        whole, pieces = random_stay(np.random.default_rng(seed))
        absorbed += sum(len(piece.absorbed) for piece in pieces)
        expected = session_log_likelihoods(model, whole)[:, 0]
        assert session_log_likelihoods(model, pieces).sum(axis=1) == pytest.approx(expected, rel=1e-9)
        assert closing_forecast(engine, pieces) == pytest.approx(closing_forecast(engine, whole), rel=1e-9)
    assert absorbed > 12

    # Each target moves in coordinates of its own, so the cut stay's data is put into the whole one's.
    target = TARGETS[family](whole)
    density = jit(jax.value_and_grad(target.log_density))
    expected, expected_slopes = density(dict(target.start), target.data)
    found, slopes = density(dict(target.start), TARGETS[family](pieces).data)
    assert float(found) == pytest.approx(float(expected), rel=1e-9)
    assert np.array(slopes["shared"]) == pytest.approx(np.array(expected_slopes["shared"]), rel=1e-7)


@pytest.mark.parametrize("family", direct.POOLED)
def test_gaps_and_overlaps_follow_the_direct_formula(family):
    model, values = example(family), EXAMPLES[family]
    expected = [direct.log_likelihood(family, values, past, history_of(past)) for past in TANGLED]
    assert session_log_likelihoods(model, TANGLED)[0] == pytest.approx(expected, rel=1e-6)
    for past, found in zip(TANGLED, compensators(model, TANGLED), strict=True):
        assert found == pytest.approx(direct.compensators(family, values, past, history_of(past)), rel=1e-6)
    engine = build_engine(model)
    for past, opening in opening_states(engine, TANGLED, {s.session_id for s in TANGLED}):
        if engine.is_excited:
            expected_intensity = direct.intensity(family, values, history_of(past), 0.0)
            assert engine.risk(opening, 0.0, 5)[0].median == pytest.approx(expected_intensity, rel=1e-3)


def test_part_of_a_cohort_still_carries_what_came_before_it():
    model, linked = example("exp"), observed_cohort(TANGLED)
    assert session_log_likelihoods(model, linked[3:]) == pytest.approx(
        session_log_likelihoods(model, linked)[:, 3:]
    )
    (levels, carried), (all_levels, all_carried) = (
        jit(excite)(flatten(part), 0.4) for part in (linked[3:], linked)
    )
    assert np.array(levels) == pytest.approx(np.array(all_levels)[-len(levels) :])
    assert np.array(carried) == pytest.approx(np.array(all_carried)[3:]) and carried[0] > 0.1


def test_a_fitted_patients_session_is_scored_with_what_it_carries():
    values, model = EXAMPLES["personal"], example("personal")
    effects = {"patient_mu": np.array([[0.1]]), "patient_alpha": np.array([[0.7]])}
    model = replace(model, draws={**model.draws, **effects}, labels={"patient": ("A",)})
    past = TANGLED[3]

    def density(log_baseline):
        own = direct.as_exp2(values, np.exp(log_baseline), 0.7)
        prior = norm.pdf(log_baseline, np.log(0.1), values["sd_session"])
        return prior * np.exp(direct.log_likelihood("exp2", own, past, history_of(past)))

    expected = np.log(0.2 * sum(map(density, np.arange(-6, 1, 0.2))))
    assert session_log_likelihoods(model, TANGLED)[0, 3] == pytest.approx(expected, abs=1e-3)


def test_the_predecessor_is_the_earlier_session_that_ends_last():
    spans = [
        Span("A", 50, 10, False),
        Span("A", 0, 100, False),
        Span("B", 0, 999, False),
        Span("A", 200, 0, False),
        Span("A", 300, 0, True),
        Span("A", 300, 5, False),
        Span("A", 301, 4, False),
        Span("A", None, 5, False),
        Span("A", 400, 5, False),
    ]
    assert dict(predecessors(spans)) == {1: None, 0: 1, 2: None, 3: 1, 4: 1, 5: 4, 6: 5, 7: 6, 8: 7}


def test_sessions_set_apart_get_their_merged_onsets_back_and_their_old_fingerprint():
    first = Recording("P", "1", 0, MINUTE, [Episode(59_000, MINUTE, "ED")])
    second = Recording("P", "2", MINUTE, MINUTE, [Episode(0, 500, "SIB"), Episode(30_000, None, "ATO")])
    close = observed_cohort([first, second])
    assert close[1].behaviors == ("ATO",)
    rows = [["P", "1", 1.0, [59 / 60], ["ED"]], ["P", "2", 1.0, [0.0, 0.5], ["SIB", "ATO"]]]
    released = hashlib.sha256("".join(map(json.dumps, rows)).encode()).hexdigest()

    def after(gap):
        return fingerprint([first, second._replace(started_at_ms=MINUTE + gap)])

    assert fingerprint(apart(close)) == after(12 * HOUR + 1) == released
    assert len({released, after(12 * HOUR), after(HOUR), fingerprint(close)}) == 4


def test_the_baseline_of_time_since_an_onset_reaches_back_as_far_as_the_model():
    rule = WindowRule(horizons=(1.0,), counts=False)
    windows = forecast_windows(build_engine(example("exp")), TANGLED, {"quiet", "next day"}, rule)
    quiet, next_day = (windows[windows["session"] == name] for name in ("quiet", "next day"))
    assert quiet["since_onset"] == pytest.approx(quiet["start"] - history_of(TANGLED[4])[-1][0])
    assert np.isinf(next_day["since_onset"][0]) and next_day["start"][0] < 2


@pytest.mark.parametrize("p", [1.05, 1.8])
def test_the_served_power_law_holds_over_a_year_of_onsets(p):
    model, year = example("powerlaw", k=0.1, p=p), 365 * 24 * 60.0
    engine, lags = build_engine(model), np.arange(year, 0, -60.0)
    found = engine.risk(play(engine, year - lags), year, 5)[0].median
    assert found == pytest.approx(0.05 + 0.1 * ((1 + lags) ** -p).sum(), rel=1e-3)
    # Counting only what is older than the grid was made for, the error is still small beside the baseline.
    jumps, rates = powerlaw.kernel(model.draws)
    old = lags[lags > 7 * 24 * 60]
    assert abs((np.exp(-old[:, None] * rates.T) @ jumps).sum() - 0.1 * ((1 + old) ** -p).sum()) < 0.05 * 1e-3


def test_a_stay_of_thousands_of_sessions_needs_no_recursion():
    stay = [replace(session([1.0], 2.0, name=str(n)), started_at_ms=2 * n * MINUTE) for n in range(3000)]
    last = session_log_likelihoods(example("exp"), observed_cohort(stay)[-1:])
    assert last == pytest.approx(session_log_likelihoods(example("exp"), stay[:50])[:, -1:])
