"""Why a forecast is what it is. Each function answers None for a family whose onsets trigger nothing."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from inference.online.base import ExcitedEngine, spreads
from inference.online.engine import Engine, Memory, Spread, State
from inference.onsets import Onset


@dataclass(frozen=True)
class Comparison:
    """Baselines are onsets per minute.

    Unless `individual`, the model gives every patient the unit's values.
    """

    patient_baseline: Spread
    unit_baseline: Spread
    patient_branching: Spread
    unit_branching: Spread
    individual: bool


def burst_starts(
    engine: Engine, memory: Memory, session_id: str, onsets: Iterable[Onset]
) -> list[float] | None:
    """For each onset, the probability that it started a burst rather than followed an earlier onset.

    Each is judged on what was known when it happened, so later onsets do not change it.
    """
    return burst_starts_after(engine, engine.start(memory, session_id), onsets)


def burst_starts_after(engine: Engine, opening: State, onsets: Iterable[Onset]) -> list[float] | None:
    """The same from a session's opening state, which may hold the onsets of sessions that it continues."""
    if not isinstance(engine, ExcitedEngine):
        return None
    state, probabilities = opening, []
    for onset in onsets:
        probabilities.append(engine.baseline_share(state, onset.minutes, onset.behavior))
        state = engine.observe(state, onset.minutes, onset.behavior)
    return probabilities


def baseline_share(engine: Engine, state: State, at: float) -> float | None:
    """The share of the present intensity that is baseline. The rest comes from recent onsets."""
    return engine.baseline_share(state, at) if isinstance(engine, ExcitedEngine) else None


def compare_with_unit(engine: Engine, state: State, at: float) -> Comparison | None:
    """The patient as known at `at`, beside the unit's median patient."""
    if not isinstance(engine, ExcitedEngine):
        return None
    patient_baseline, patient_branching = spreads(np.array(engine.patient_levels(state, at)))
    unit_baseline, unit_branching = spreads(np.array(engine.unit_levels()))
    return Comparison(
        patient_baseline, unit_baseline, patient_branching, unit_branching, engine.remembers_patients
    )
