"""The engine of every family that is a baseline plus a sum of exponentials."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from inference.families.base import Draws, Family, Floats
from inference.online.base import ExcitedEngine, Levels
from inference.online.engine import Memory
from inference.online.packing import pack_arrays, required, unpack_arrays
from inference.online.paths import hawkes_counts
from inference.onsets import Behavior


class Excitation(NamedTuple):
    """`level` is the sum of `exp(-rates * lag)` over the onsets up to `at`, in the shape of the rates."""

    at: float
    level: Floats

    def decayed(self, rates: Floats, at: float) -> Floats:
        if at == self.at:
            return self.level
        if not at > self.at:
            raise ValueError(f"minute {at} is before the latest onset, at minute {self.at}")
        return self.level * np.exp(rates * (self.at - at))

    def carried(self, rates: Floats, elapsed: float) -> "Excitation":
        """The same excitation on the clock of a session that starts `elapsed` minutes later."""
        return Excitation(0.0, self.decayed(rates, elapsed))

    def unless_quiet(self) -> Floats | None:
        return self.level if self.level.any() else None


class HawkesEngine(ExcitedEngine):
    def __init__(self, family: Family, draws: Draws) -> None:
        assert family.kernel and family.branching_factor
        self._baseline = family.baseline(draws)
        self._branching_factor = family.branching_factor(draws)
        self._kernel = kernel = family.kernel(draws)
        self._reach = lru_cache(maxsize=32)(kernel.reach)
        self._quiet = Excitation(0.0, np.zeros_like(kernel.rates))

    def start(self, memory: Memory, session_id: str) -> Excitation:
        return self._quiet

    def resume(self, memory: Memory, session_id: str, previous: Excitation, elapsed: float) -> Excitation:
        return previous.carried(self._kernel.rates, elapsed)

    def observe(self, state: Excitation, at: float, behavior: Behavior) -> Excitation:
        return Excitation(at, self._present(state, at) + 1)

    def pack(self, state: Excitation) -> bytes:
        return pack_arrays(np.array(state.at), state.unless_quiet())

    def unpack(self, content: bytes) -> Excitation:
        at, level = unpack_arrays(content, (), self._quiet.level.shape)
        return Excitation(float(required(at)), self._quiet.level if level is None else level)

    def baseline_share(self, state: Excitation, at: float, behavior: Behavior | None = None) -> float:
        return float(self._baseline.sum() / self._intensity(self._present(state, at)).sum())

    def unit_levels(self) -> Levels:
        return Levels(self._baseline, self._branching_factor)

    def _present(self, state: Excitation, at: float) -> Floats:
        return state.decayed(self._kernel.rates, at)

    def _intensity(self, present: Floats) -> Floats:
        return self._baseline + sum_terms(present, self._kernel.jumps)

    def _hazard(self, present: Floats, horizon: float, behavior: Behavior | None) -> Floats:
        return self._baseline * horizon + sum_terms(present, self._reach(horizon))

    def _counts(self, present: Floats, horizons: Sequence[float], seed: int) -> NDArray[np.int64]:
        jumps, rates = self._kernel
        return hawkes_counts(self._baseline[None], jumps * present, jumps[None], rates, horizons, seed)


def sum_terms(level: Floats, weights: Floats) -> Floats:
    total: Floats = np.einsum("kd,kd->d", level, weights)
    return total
