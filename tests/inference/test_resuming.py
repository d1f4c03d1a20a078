"""An engine's state across the boundary between sessions, and across a restart."""

from dataclasses import replace

import numpy as np
import pytest

from inference.cohort import ObservedSession
from inference.continuation import continues
from inference.explain import baseline_share
from inference.families import FAMILIES
from inference.online.build import build_engine
from inference.online.packing import UnreadableState
from inference.onsets import Episode, Onset, continue_merge
from tests.inference.cohorts import example, play
from tests.inference.test_every_family import BURST, engine_of

HOUR_MS = 3_600_000


def test_a_dated_session_continues_for_twelve_hours():
    assert continues(0, 12 * HOUR_MS) and continues(0, 0) and continues(5, 0)
    assert not continues(0, 12 * HOUR_MS + 1) and not continues(None, 0) and not continues(0, None)


def test_merging_runs_on_across_the_boundary():
    episodes = [Episode(100, 900, "SIB"), Episode(1100, None, "ED"), Episode(5000, None, "ATO")]
    merged = ObservedSession.from_episodes("P", "S", 60_000, episodes, latest_end_ms=-150)
    assert merged.behaviors == ("ATO",) and merged.absorbed == (Onset(100, "SIB"),)
    clear = ObservedSession.from_episodes("P", "S", 60_000, episodes, latest_end_ms=-151)
    assert clear.behaviors == ("SIB", "ATO") and clear.absorbed == ()
    assert continue_merge([Episode(-900, None, "SIB")], None)[1] == -900


@pytest.mark.parametrize("family", FAMILIES)
def test_a_packed_state_comes_back_exactly(family):
    engine = engine_of(family)
    burst = play(engine, BURST)
    resumed = engine.resume(engine.finish(burst, 30.0), "next", burst, 31.0)
    for state in play(engine, []), burst, resumed, engine.observe(resumed, 1.0, "ED"):
        copy = engine.unpack(engine.pack(state))
        assert engine.forecast(copy, 30.0, [5]) == engine.forecast(state, 30.0, [5])
        assert engine.pack(copy) == engine.pack(state)
    assert engine.is_excited == (baseline_share(engine, burst, 30.0) is not None)
    assert engine.tells_behaviors_apart == bool(engine.forecast(burst, 30.0, [5]).horizons[0].p_behavior)
    other = engine_of("exp2" if family == "exp" else "exp")
    for content in b"", engine.pack(burst)[:-1], other.pack(play(other, BURST)):
        with pytest.raises(UnreadableState):
            engine.unpack(content)


@pytest.mark.parametrize("patient", ["fitted", "new"])
def test_a_packed_patient_goes_on_being_learned_alike(patient):
    model = example("personal", draws=20)
    effects = {"patient_mu": model.draws["mu"][:, None] * 3, "patient_alpha": model.draws["alpha"][:, None]}
    labels = {"patient": ("fitted",), "session": ("first",)}
    engine = build_engine(replace(model, draws={**model.draws, **effects}, labels=labels))
    kept = stored = engine.first_memory(patient)
    for name in "first", "second", "third":
        opening = engine.unpack(engine.pack(engine.start(stored, name)))
        restored = engine.unpack(engine.pack(play(engine, BURST, None, engine.memory_of(opening), name)))
        state = play(engine, BURST, None, kept, name)
        assert engine.risk(restored, 30.0, 5) == engine.risk(state, 30.0, 5)
        kept, stored = engine.finish(state, 40.0), engine.finish(restored, 40.0)
        assert np.array_equal(kept, stored) and (stored.fitted is stored.replayed) == (patient == "new")


def test_carried_onsets_count_against_a_personal_session_that_stays_quiet():
    """The evidence of a quiet stretch is the forecast's own chance that it stays quiet."""
    engine = build_engine(example("personal"))
    memory, burst = engine.first_memory("new"), play(engine, BURST)
    resumed, fresh = engine.resume(memory, "next", burst, 30.0), engine.start(memory, "next")
    quiet = 1 - engine.risk(resumed, 0.0, 10.0)[1].mean
    assert engine.log_evidence(resumed, 0.0) == pytest.approx(0, abs=1e-9)
    assert np.exp(engine.log_evidence(resumed, 10.0)) == pytest.approx(quiet, rel=0.005)
    assert quiet < np.exp(engine.log_evidence(fresh, 10.0)) / 2
