"""The engine of `contextual`: `personal`'s learning, in a scene and with a baseline that drifts."""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from inference.context import Driver, Kind, Signal, minute_of_day
from inference.families.base import Floats, Kernel
from inference.families.personal import shape
from inference.online.base import Levels
from inference.online.effects import DriftingGrid, log_total
from inference.online.engine import STANDARD_HORIZONS
from inference.online.hawkes import Excitation, sum_terms
from inference.online.packing import pack_arrays, required, unpack_arrays
from inference.online.paths import PATHS, hawkes_counts
from inference.online.scene import CUE_RATES, Scene, Scenery
from inference.online.situated import SituatedEngine
from inference.onsets import Behavior
from inference.posterior import Posterior

_MS_PER_DAY = 86_400_000
_SMALLEST_DRIVER = 0.1
# Paths leave out a lag of the cues that would bring fewer onsets than this.
_NEGLIGIBLE = 1e-4


class _Memory(NamedTuple):
    weights: Floats
    at_ms: float  # the start of the latest dated session that it has learned from, or NaN


class _State(NamedTuple):
    memory: _Memory
    patient: _Memory  # the same, drifted up to the session's start
    weights: Floats  # the session's prior and the intensities at its onsets, before the cost of waiting
    excitation: Excitation  # one column for each draw, then one for the mean kernel
    sources: float  # its onsets, and what the carried ones had yet to trigger
    scene: Scene


class _Present(NamedTuple):
    scene: Scene
    baselines: Floats  # with the states and levels, but not the hour
    branchings: Floats
    levels: Floats  # [term, draw], times the branching factor
    cued: Floats  # [lag, draw]: the onsets that cues have yet to bring


class ContextualEngine(SituatedEngine):
    """Weights are learned under the posterior mean of the kernel and the context. Forecasts use draws.

    Every patient starts from the population and is learned from all their sessions, fitted or not.
    """

    remembers_patients = True

    def __init__(self, posterior: Posterior) -> None:
        served = posterior.thinned(PATHS)
        self._draws = served.draws
        repeated = {name: values[np.arange(PATHS) % served.size] for name, values in served.draws.items()}
        self._grid = DriftingGrid({name: values for name, values in served.draws.items() if values.ndim == 1})
        self._scenery = Scenery(repeated, posterior.labels)
        self._shape, mean = shape(repeated), shape(posterior.at_mean().draws)
        self._mean = Kernel(mean.jumps[:, 0], mean.rates[:, 0])
        self._rates = np.hstack([self._shape.rates, mean.rates])
        self._quiet = Excitation(0.0, np.zeros_like(self._rates))
        self._reach = lru_cache(maxsize=32)(self._shape.reach)
        self._latest: tuple[_State, float, _Present] | None = None

    @property
    def kinds(self) -> Mapping[str, Kind]:
        return self._scenery.kinds

    def first_memory(self, patient_id: str) -> _Memory:
        return _Memory(self._grid.population, math.nan)

    def start(self, memory: _Memory, session_id: str) -> _State:
        weights = self._grid.for_session(memory.weights)
        return _State(memory, memory, weights, self._quiet, 0.0, self._scenery.empty)

    def resume(self, memory: _Memory, session_id: str, previous: _State, elapsed: float) -> _State:
        excitation = previous.excitation.carried(self._rates, elapsed)
        carried = self._yet_to_trigger(excitation.level)
        return self.start(memory, session_id)._replace(excitation=excitation, sources=carried)

    def situate(self, opening: _State, started_at_ms: int | None, timezone: str) -> _State:
        patient, scene = opening.memory, self._scenery.empty
        if started_at_ms is not None:
            days = (started_at_ms - patient.at_ms) / _MS_PER_DAY
            weights = self._grid.drifted(patient.weights, days) if days > 0 else patient.weights
            patient = _Memory(weights, started_at_ms)
            scene = scene._replace(clock=minute_of_day(started_at_ms, timezone))
        return opening._replace(patient=patient, weights=self._grid.for_session(patient.weights), scene=scene)

    def note(self, state: _State, signal: Signal) -> _State:
        return state._replace(scene=self._scenery.note(state.scene, signal))

    def observe(self, state: _State, at: float, behavior: Behavior) -> _State:
        level, scene = state.excitation.decayed(self._rates, at), self._scenery.until(state.scene, at)
        excitation = float(self._mean.jumps @ level[:, -1])
        weights = self._grid.after_onset(state.weights, excitation, *self._scenery.at_onset(scene))
        return _State(
            state.memory, state.patient, weights, Excitation(at, level + 1), state.sources + 1, scene
        )

    def finish(self, state: _State, duration: float) -> _Memory:
        return _Memory(self._learned(state, max(duration, state.excitation.at)), state.patient.at_ms)

    def memory_of(self, state: _State) -> _Memory:
        return state.memory

    def pack(self, state: _State) -> bytes:
        memory, patient, weights, excitation, sources, scene = state
        return pack_arrays(
            np.array([memory.at_ms, patient.at_ms, excitation.at, sources, *scene[:4]], np.float64),
            excitation.unless_quiet(),
            None if memory.weights is self._grid.population else memory.weights,
            None if patient.weights is memory.weights else patient.weights,
            None if np.array_equal(weights, self._grid.for_session(patient.weights)) else weights,
            *scene[4:],
        )

    def unpack(self, content: bytes) -> _State:
        grid, blanks = self._grid.population.shape, self._scenery.empty[4:]
        numbers, level, known, drifted, weights, *context = unpack_arrays(
            content, (8,), self._rates.shape, grid, grid, grid, *(blank.shape for blank in blanks)
        )
        known_at, drifted_at, at, sources, *scalars = required(numbers).tolist()
        memory = _Memory(self._grid.population if known is None else known, known_at)
        patient = _Memory(memory.weights if drifted is None else drifted, drifted_at)
        arrays = [blank if part is None else part for part, blank in zip(context, blanks, strict=True)]
        return _State(
            memory,
            patient,
            self._grid.for_session(patient.weights) if weights is None else weights,
            Excitation(at, self._quiet.level if level is None else level),
            sources,
            Scene._make([*scalars, *arrays]),
        )

    def log_evidence(self, state: _State, at: float) -> float:
        """The predictive log density of the session up to `at`, with the patient's effects integrated out."""
        return log_total(self._weights_at(state, at)) - self._scenery.until(state.scene, at).brought

    def baseline_share(self, state: _State, at: float, behavior: Behavior | None = None) -> float:
        """All that is not owed to earlier onsets, so an onset that a cue brought starts a burst."""
        present = self._present(state, at)
        spontaneous = self._baseline(present).sum() + (CUE_RATES @ present.cued).sum()
        return float(spontaneous / (spontaneous + sum_terms(present.levels, self._shape.jumps).sum()))

    def drivers(self, state: _State, at: float) -> list[Driver]:
        present = self._present(state, at)
        intensity = float(self._intensity(present).mean())
        found = self._scenery.drivers(present.scene, float(self._baseline(present).mean()), intensity)
        found.append(Driver("onsets", float(sum_terms(present.levels, self._shape.jumps).mean()) / intensity))
        return sorted((d for d in found if d.share >= _SMALLEST_DRIVER), key=lambda driver: -driver.share)

    def unit_levels(self) -> Levels:
        return Levels(self._draws["mu"], self._draws["alpha"])

    def patient_levels(self, state: _State, at: float) -> Levels:
        return Levels(*self._grid.draw(self._learned(state, at)))

    def _yet_to_trigger(self, level: Floats) -> float:
        return float((self._mean.jumps / self._mean.rates) @ level[:, -1])

    def _weights_at(self, state: _State, at: float) -> Floats:
        triggered = state.sources - self._yet_to_trigger(state.excitation.decayed(self._rates, at))
        return self._grid.after_waiting(
            state.weights, self._scenery.until(state.scene, at).exposure, triggered
        )

    def _learned(self, state: _State, at: float) -> Floats:
        patient = state.patient.weights
        return self._grid.updated(patient, self._weights_at(state, at) - self._grid.for_session(patient))

    def _present(self, state: _State, at: float) -> _Present:
        """The latest is kept, because each rule, the forecast and its drivers ask for the same moment."""
        latest = self._latest
        if latest is None or latest[0] is not state or latest[1] != at:
            latest = self._latest = state, at, self._brought_forward(state, at)
        return latest[2]

    def _brought_forward(self, state: _State, at: float) -> _Present:
        level, scene = state.excitation.decayed(self._rates, at), self._scenery.until(state.scene, at)
        triggered = state.sources - self._yet_to_trigger(level)
        baselines, branchings = self._grid.draw(state.weights, scene.exposure, triggered)
        baselines = baselines * self._scenery.lasting_ratio(scene)
        return _Present(
            scene, baselines, branchings, level[:, :-1] * branchings, self._scenery.yet_to_bring(scene)
        )

    def _baseline(self, present: _Present) -> Floats:
        return present.baselines * self._scenery.hour(present.scene)[:-1]

    def _intensity(self, present: _Present) -> Floats:
        cued: Floats = CUE_RATES @ present.cued
        return self._baseline(present) + sum_terms(present.levels, self._shape.jumps) + cued

    def _hazard(self, present: _Present, horizon: float, behavior: Behavior | None) -> Floats:
        cued: Floats = -np.expm1(-CUE_RATES * horizon) @ present.cued
        spontaneous = present.baselines * self._scenery.hours_ahead(present.scene, horizon)
        return spontaneous + sum_terms(present.levels, self._reach(horizon)) + cued

    def _counts(self, present: _Present, horizons: Sequence[float], seed: int) -> NDArray[np.int64]:
        """Paths hold the hour's ratio at its mean over the horizon. The standard horizons share one mean."""
        lags = present.cued.mean(axis=1) > _NEGLIGIBLE
        cue_rates = np.repeat(CUE_RATES[lags, None], PATHS, axis=1)
        excited = np.vstack([self._shape.jumps * present.levels, present.cued[lags] * cue_rates])
        jumps = np.vstack([self._shape.jumps * present.branchings, np.zeros_like(cue_rates)])
        rates = np.vstack([self._shape.rates, cue_rates])
        asked, counts = np.array(horizons, np.float64), np.empty((PATHS, len(horizons)), np.int64)
        spans = np.maximum(asked, max(STANDARD_HORIZONS))
        for span in set(spans.tolist()):
            baselines = present.baselines * self._scenery.hours_ahead(present.scene, span) / span
            own = asked[spans == span].tolist()
            counts[:, spans == span] = hawkes_counts(baselines[None], excited, jumps[None], rates, own, seed)
        return counts
