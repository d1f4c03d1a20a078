"""The engine of `personal`, which goes on learning each patient without a refit."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from inference.families.base import Floats, Kernel
from inference.families.personal import patient_columns, shape
from inference.online.base import ExcitedEngine, Levels
from inference.online.effects import EffectGrid, log_total
from inference.online.hawkes import Excitation, sum_terms
from inference.online.packing import pack_arrays, required, unpack_arrays
from inference.online.paths import PATHS, hawkes_counts
from inference.onsets import Behavior
from inference.posterior import Posterior


class _Memory(NamedTuple):
    """Two beliefs about a patient, so that no session counts twice.

    `fitted` starts from the fit and learns only from sessions outside it, which it also forecasts. A
    session that was in the fit is forecast from `replayed`, which starts from the population and learns
    from every session. For a patient who was not in the fit they are one array.
    """

    fitted: Floats
    replayed: Floats


class _State(NamedTuple):
    memory: _Memory
    was_fitted: bool
    onsets: int
    excitation: Excitation  # one column for each draw, then one for the mean kernel
    weights: Floats  # the session's prior and the intensities at its onsets, before the cost of waiting
    carried: float = 0.0  # what earlier sessions' onsets had yet to trigger when this one started

    @property
    def patient(self) -> Floats:
        return self.memory.replayed if self.was_fitted else self.memory.fitted


class _Present(NamedTuple):
    baselines: Floats
    branchings: Floats
    levels: Floats  # [term, draw], times the branching factor


class PersonalEngine(ExcitedEngine):
    """The weights are learned under the posterior mean of the kernel's shape. Forecasts use its draws."""

    remembers_patients = True

    def __init__(self, posterior: Posterior) -> None:
        served = posterior.thinned(PATHS)
        repeated = np.arange(PATHS) % served.size
        self._draws = served.draws
        self._grid = EffectGrid({name: values for name, values in served.draws.items() if values.ndim == 1})
        self._shape = Kernel(*(np.ascontiguousarray(part[:, repeated]) for part in shape(served.draws)))
        mean = shape(posterior.at_mean().draws)
        self._mean_jumps, self._mean_shares = mean.jumps[:, 0], (mean.jumps / mean.rates)[:, 0]
        self._rates = np.hstack([self._shape.rates, mean.rates])
        self._quiet = Excitation(0.0, np.zeros_like(self._rates))
        self._reach = lru_cache(maxsize=32)(self._shape.reach)
        self._columns = patient_columns(posterior.draws, posterior.labels)
        self._fitted_sessions = frozenset(posterior.labels.get("session", ()))

    def first_memory(self, patient_id: str) -> _Memory:
        population, column = self._grid.population, self._columns.get(patient_id)
        if column is None:
            return _Memory(population, population)
        effects = (self._draws[name][:, column] for name in ("patient_mu", "patient_alpha"))
        return _Memory(self._grid.resembling(*effects), population)

    def start(self, memory: _Memory, session_id: str) -> _State:
        was_fitted = session_id in self._fitted_sessions and memory.fitted is not memory.replayed
        weights = self._grid.for_session(memory.replayed if was_fitted else memory.fitted)
        return _State(memory, was_fitted, 0, self._quiet, weights)

    def resume(self, memory: _Memory, session_id: str, previous: _State, elapsed: float) -> _State:
        excitation = previous.excitation.carried(self._rates, elapsed)
        carried = float(self._mean_shares @ excitation.level[:, -1])
        return self.start(memory, session_id)._replace(excitation=excitation, carried=carried)

    def observe(self, state: _State, at: float, behavior: Behavior) -> _State:
        level = state.excitation.decayed(self._rates, at)
        weights = self._grid.after_onset(state.weights, float(self._mean_jumps @ level[:, -1]))
        return state._replace(onsets=state.onsets + 1, excitation=Excitation(at, level + 1), weights=weights)

    def finish(self, state: _State, duration: float) -> _Memory:
        likelihood = self._session_likelihood(state, max(duration, state.excitation.at))
        replayed = self._grid.updated(state.memory.replayed, likelihood)
        if state.memory.fitted is state.memory.replayed:
            return _Memory(replayed, replayed)
        if state.was_fitted:
            return _Memory(state.memory.fitted, replayed)
        return _Memory(self._grid.updated(state.memory.fitted, likelihood), replayed)

    def memory_of(self, state: _State) -> _Memory:
        return state.memory

    def pack(self, state: _State) -> bytes:
        fitted, replayed = state.memory
        return pack_arrays(
            np.array([state.was_fitted, state.onsets, state.excitation.at, state.carried], np.float64),
            state.excitation.unless_quiet(),
            None if replayed is self._grid.population else replayed,
            None if fitted is replayed else fitted,
            state.weights if state.onsets else None,
        )

    def unpack(self, content: bytes) -> _State:
        grid = self._grid.population.shape
        numbers, level, replayed, fitted, weights = unpack_arrays(
            content, (4,), self._rates.shape, grid, grid, grid
        )
        was_fitted, onsets, at, carried = required(numbers).tolist()
        replayed = self._grid.population if replayed is None else replayed
        memory = _Memory(replayed if fitted is None else fitted, replayed)
        if weights is None:
            weights = self._grid.for_session(memory.replayed if was_fitted else memory.fitted)
        excitation = Excitation(at, self._quiet.level if level is None else level)
        return _State(memory, bool(was_fitted), int(onsets), excitation, weights, carried)

    def log_evidence(self, state: _State, at: float) -> float:
        """The predictive log density of the session up to `at`, with all effects integrated out."""
        return log_total(self._weights_at(state, at))

    def baseline_share(self, state: _State, at: float, behavior: Behavior | None = None) -> float:
        present = self._present(state, at)
        return float(present.baselines.sum() / self._intensity(present).sum())

    def unit_levels(self) -> Levels:
        return Levels(self._draws["mu"], self._draws["alpha"])

    def patient_levels(self, state: _State, at: float) -> Levels:
        return Levels(
            *self._grid.draw(self._grid.updated(state.patient, self._session_likelihood(state, at)))
        )

    def _triggered(self, state: _State, level: Floats) -> float:
        """Each onset's shape integrates to 1, less what is still to come."""
        return state.carried + state.onsets - float(self._mean_shares @ level[:, -1])

    def _weights_at(self, state: _State, at: float) -> Floats:
        triggered = self._triggered(state, state.excitation.decayed(self._rates, at))
        return self._grid.after_waiting(state.weights, at, triggered)

    def _session_likelihood(self, state: _State, at: float) -> Floats:
        return self._weights_at(state, at) - self._grid.for_session(state.patient)

    def _present(self, state: _State, at: float) -> _Present:
        level = state.excitation.decayed(self._rates, at)
        baselines, branchings = self._grid.draw(state.weights, at, self._triggered(state, level))
        return _Present(baselines, branchings, level[:, :-1] * branchings)

    def _intensity(self, present: _Present) -> Floats:
        return present.baselines + sum_terms(present.levels, self._shape.jumps)

    def _hazard(self, present: _Present, horizon: float, behavior: Behavior | None) -> Floats:
        return present.baselines * horizon + sum_terms(present.levels, self._reach(horizon))

    def _counts(self, present: _Present, horizons: Sequence[float], seed: int) -> NDArray[np.int64]:
        jumps, rates = self._shape
        excited, own_jumps = jumps * present.levels, jumps * present.branchings
        return hawkes_counts(present.baselines[None], excited, own_jumps[None], rates, horizons, seed)
