"""The researchers' interface, with the mistakes that they would make."""

import json
import pickle
from datetime import UTC, datetime

import numpy as np
import pytest

import inference
from inference.cohort import ObservedSession
from inference.fitting.fit import SamplerSettings, fit
from inference.online.build import build_engine
from inference.posterior import parse_posterior
from inference.simulation import simulate_cohort
from tests.inference import direct
from tests.inference.cohorts import EXAMPLES, example, play, remember, session

MODEL = inference.published()
ONE = inference.session([5, 20], 60, "P01")
BRIEF = SamplerSettings(chains=1, warmup=30, draws=10, persistent=False)


def chance(model, onsets, at, **options):
    return inference.forecast(model, onsets, at, [5], **options).horizons[0].p_onset.median


def test_the_published_model_gives_the_known_chances():
    assert chance(MODEL, [5, 20, 27, 28, 29, 29.5], 30) == pytest.approx(0.850, abs=0.001)
    assert chance(MODEL, np.arange(18, 21), np.int64(30)) == pytest.approx(0.146, abs=0.001)
    for copy in pickle.loads(pickle.dumps(MODEL)), parse_posterior(json.loads(MODEL.to_json())):
        assert chance(copy, [29], 30) == chance(MODEL, [29], 30)


def test_edges_count_and_equal_times_are_one_onset():
    made = inference.session([0, 4, 4, 4, 9], 9, behaviors=["ED", "ED", "ATO", "SIB", "SIB"])
    assert made.onsets.tolist() == [0, 4, 9] and made.behaviors == ("ED", "ATO", "SIB")
    found = inference.log_likelihood(example("exp"), [made, inference.session([], 50)])
    assert found[0] == pytest.approx([direct.log_likelihood("exp", EXAMPLES["exp"], made), -0.05 * 50])


def test_a_personal_forecast_learns_from_the_earlier_sessions():
    model, busy = example("personal"), inference.session(range(0, 60, 3), 60, "P01")
    engine = build_engine(model)
    learned = engine.median_p_onset(play(engine, [], memory=remember(engine, "P01", [busy])), 1.0, 5)
    assert chance(model, [], 1, earlier=[busy]) == learned > 1.5 * chance(model, [], 1)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: inference.session([20, 5], 60), "5 follows 20: sort them"),
        (lambda: inference.session([5, 61], 60), "61 is later than `duration`, 60"),
        (lambda: inference.session([-1], 60), "negative"),
        (lambda: inference.session([1, np.nan], 60), "onset 2 is not a finite number"),
        (lambda: inference.session([], np.inf), "duration must be a finite number"),
        (lambda: inference.session([], "60"), "duration must be a number"),
        (lambda: inference.session(["5"], 60), "'5' is not one"),
        (lambda: inference.session([[5], [6]], 60), r"\[5\] is not one"),
        (lambda: inference.session(np.array([5], "m8[s]"), 60), "must be numbers of minutes"),
        (lambda: inference.session(5, 60), "must be a list"),
        (lambda: inference.session([5], 60, 1), "patient must be text"),
        (lambda: inference.session([5], 60, behaviors=[]), "0 behaviors for 1 onsets"),
        (lambda: inference.session([5], 60, behaviors=["sib"]), "one of SIB, ED, ATO, OTHER, not 'sib'"),
        (lambda: inference.session([], 60, started_at=datetime.fromisoformat("2025-01-06")), "no time zone"),
        (lambda: inference.session([], 60, started_at=datetime.now(UTC).date()), "must be a datetime"),
        (lambda: inference.fit([ONE]), "at least 10 onsets"),
        (lambda: inference.fit([ONE], "hawkes"), "family must be one of"),
        (lambda: inference.fit(ONE), "in brackets"),
        (lambda: inference.fit([[5, 20]]), "make each session with inference.session"),
        (lambda: inference.forecast("exp", [], 1), "comes from inference.fit"),
        (lambda: inference.forecast(MODEL, [31], 30), "31 is later than `at`, 30"),
        (lambda: inference.forecast(MODEL, [], -1), "at must be a finite number"),
        (lambda: inference.forecast(MODEL, [], 1, 5), "horizons must be a list"),
        (lambda: inference.forecast(MODEL, [], 1, [0]), "above 0"),
        (lambda: inference.forecast(MODEL, [], 1, [np.nan]), "above 0"),
        (lambda: inference.forecast(MODEL, [], 1, patient="p01", earlier=[ONE]), "none of the earlier"),
        (lambda: inference.forecast(example("marked"), [1], 1), "give `behaviors`"),
        (lambda: inference.log_likelihood(example("exp", mu=-1), [ONE]), "mu must be"),
        (lambda: session([20, 5], 60), "sort them"),
        (lambda: session([5, 2000], 60), "later than `duration`"),
        (lambda: ObservedSession("P", "S", 60, np.array([5.0]), ("SIB", "ED")), "2 behaviors for 1"),
        (lambda: build_engine(example("poisson")).forecast((), 1.0, [-5]), "a horizon must be"),
    ],
)
def test_bad_input_is_refused_with_its_cause(call, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        call()


@pytest.mark.slow
@pytest.mark.extended
def test_a_simulated_cohort_is_fitted_as_it_is_and_a_poor_fit_warns(monkeypatch):
    simulated = simulate_cohort(0, example("poisson"))
    monkeypatch.setattr("inference.fitting.fit.PAPER_SETTINGS", BRIEF)
    with pytest.warns(RuntimeWarning, match="did not converge"):
        model = inference.fit(simulated, "poisson", paper_settings=True)
    assert not model.converged and model.parameters["mu"]["median"] == pytest.approx(0.16, rel=0.1)
    assert fit(simulated, "poisson", seed=0, settings=BRIEF).parameters == model.parameters
