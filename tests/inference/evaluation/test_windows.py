from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from inference.evaluation.replay import opening_states
from inference.evaluation.windows import WindowRule, forecast_windows
from inference.online.build import build_engine
from tests.support.cohorts import TRUTH, bursty_cohort, observed, single_draw


@pytest.fixture(scope="module")
def engine():
    return build_engine(single_draw("exp", **TRUTH))


def windows_of(engine, cohort, **rule):
    return forecast_windows(engine, cohort, {s.session_id for s in cohort}, WindowRule(**rule))


def test_starts_are_uniform_and_leave_a_horizon_at_each_end():
    session = observed("a", "1", 50, [])
    starts = np.concatenate([WindowRule(seed=seed, per_session=2).starts(session, 10) for seed in range(300)])
    assert starts.min() >= 10
    assert starts.max() <= 40
    assert stats.kstest(starts, stats.uniform(10, 30).cdf).pvalue > 0.01


def test_a_session_needs_twice_the_horizon():
    assert len(WindowRule().starts(observed("a", "1", 9.99, []), 5)) == 0
    assert WindowRule().starts(observed("a", "1", 10, []), 5).tolist() == [5] * 25


def test_an_onset_at_the_start_is_history_and_one_at_the_end_is_outcome(engine):
    (window,) = windows_of(engine, [observed("a", "1", 10, [5, 10])], horizons=[5], per_session=1)
    assert (window["count"], window["since_onset"]) == (1, 0)


def test_windows_hold_the_direct_formulas(engine):
    cohort = bursty_cohort(6, patients=2)
    by_id = {s.session_id: s for s in cohort}
    mu, alpha, beta = TRUTH.values()
    for window in windows_of(engine, cohort, per_session=4):
        session, start, horizon = by_id[window["session"]], window["start"], window["horizon"]
        past = session.onsets[session.onsets <= start]
        hazard = mu * horizon + alpha * np.exp(-beta * (start - past)).sum() * -np.expm1(-beta * horizon)
        earlier = [s for s in cohort[: cohort.index(session)] if s.patient_id == session.patient_id]
        rate = (sum(len(s.onsets) for s in earlier) + len(past) + 0.5) / (60 * len(earlier) + start)
        assert window["p_onset"] == pytest.approx(-np.expm1(-hazard))
        assert window["count"] == sum(start < onset <= start + horizon for onset in session.onsets)
        assert window["since_onset"] == (start - past[-1] if len(past) else np.inf)
        assert window["past_rate"] == pytest.approx(rate)


@pytest.mark.parametrize("mean", [0.2, 0.5, 1.0, 4.2])
def test_the_median_count_is_the_distributions(mean):
    engine = build_engine(single_draw("poisson", mu=mean / 5))
    windows = windows_of(engine, [observed("a", "1", 30, [])], horizons=[5])
    assert np.median(windows["median_count"]) == stats.poisson(mean).median()


def test_renaming_sessions_changes_no_window(engine):
    cohort = bursty_cohort(3)
    renamed = [replace(s, session_id=f"other-{s.session_id}") for s in cohort]
    for column in ("start", "p_onset", "median_count"):
        assert windows_of(engine, cohort)[column].tolist() == windows_of(engine, renamed)[column].tolist()


class CountingEngine:
    """Its memory is the number of onsets it has seen of the patient."""

    remembers_patients = True

    def first_memory(self, patient_id):
        return 0

    def start(self, memory, session_id):
        return memory

    def observe(self, state, at, behavior):
        return state + 1

    def finish(self, state, duration):
        return state


def test_memory_carries_through_a_patients_own_earlier_sessions_only():
    cohort = [
        observed("a", "a1", 10, [1, 10]),
        observed("b", "b1", 10, [1, 2, 3]),
        observed("a", "a2", 10, [4]),
        observed("a", "a3", 10, [5]),
    ]
    openings = opening_states(CountingEngine(), cohort, {"b1", "a3"})
    assert [(s.session_id, state) for s, state in openings] == [("b1", 0), ("a3", 3)]
