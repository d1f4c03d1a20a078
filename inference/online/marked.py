"""The engine of `marked`, which also forecasts each behaviour."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from inference.families import marked
from inference.families.base import Draws, Family, Floats
from inference.online.hawkes import Excitation, HawkesEngine, sum_terms
from inference.online.paths import hawkes_counts
from inference.onsets import BEHAVIORS, Behavior

_MOST_STEPS = 600
_SETTLED = 1e-7


class MarkedEngine(HawkesEngine):
    """The state has one term for each behaviour's past onsets."""

    _behaviors = BEHAVIORS

    def __init__(self, draws: Draws, family: Family = marked.FAMILY) -> None:
        assert family.by_behavior
        super().__init__(family, draws)
        self._baselines, self._matrix, self._beta = family.by_behavior(draws)
        self._jumps = self._matrix * self._beta
        self._cascades = lru_cache(maxsize=32 * len(BEHAVIORS))(self._cascade)

    def observe(self, state: Excitation, at: float, behavior: Behavior) -> Excitation:
        return Excitation(at, self._present(state, at) + marked.one_hot([behavior]).T)

    def baseline_share(self, state: Excitation, at: float, behavior: Behavior | None = None) -> float:
        if behavior is None:
            return super().baseline_share(state, at)
        kind = BEHAVIORS.index(behavior)
        baseline = self._baselines[kind].sum()
        return float(baseline / (baseline + self._excited(self._present(state, at))[kind].sum()))

    def _excited(self, present: Floats) -> Floats:
        excited: Floats = np.einsum("sd,std->td", present, self._jumps)
        return excited

    def _hazard(self, present: Floats, horizon: float, behavior: Behavior | None) -> Floats:
        if behavior is None:
            return super()._hazard(present, horizon, None)
        from_baseline, from_onsets = self._cascades(horizon, behavior)
        return from_baseline + sum_terms(present, from_onsets)

    def _counts(self, present: Floats, horizons: Sequence[float], seed: int) -> NDArray[np.int64]:
        excited = self._excited(present)
        return hawkes_counts(self._baselines, excited, self._jumps, self._kernel.rates, horizons, seed)

    def _cascade(self, horizon: float, behavior: Behavior) -> tuple[Floats, Floats]:
        """The behaviour's hazard from the baseline, and from one unit of each term.

        It may also arrive by way of other behaviours. With time in units of 1 / beta, `leads[j]` is the
        chance that an onset of `j` leads to it in the time left, and `delayed` is the same after an
        exponential wait: `delayed' = leads - delayed`, where `leads = 1 - exp(-matrix @ delayed)`, and 1
        for the behaviour itself.
        """
        kind = BEHAVIORS.index(behavior)

        def slope(delayed: Floats) -> Floats:
            leads: Floats = 1 - np.exp(-np.einsum("std,td->sd", self._matrix, delayed))
            leads[kind] = 1.0
            return leads - delayed

        delayed, area = np.zeros_like(self._baselines), np.zeros_like(self._baselines)
        left = horizon * self._beta
        step_size = 0.2 / np.clip(self._matrix.sum(axis=1).max(axis=0), 1, 100)
        # Runge-Kutta steps, which lengthen as the solution levels off.
        for _ in range(_MOST_STEPS):
            step, first = np.minimum(step_size, left), slope(delayed)
            if not (left * np.abs(first) > _SETTLED * delayed).any():
                break
            second = slope(delayed + step / 2 * first)
            third = slope(delayed + step / 2 * second)
            fourth = slope(delayed + step * third)
            area += step * (delayed + step / 6 * (first + second + third))
            delayed = np.clip(delayed + step / 6 * (first + 2 * second + 2 * third + fourth), 0, 1)
            left, step_size = left - step, np.minimum(1.05 * step_size, 1.0)
        # The integral of `leads` is that of `delayed`, plus `delayed` itself.
        minutes = (area + (left + 1) * delayed) / self._beta
        return sum_terms(self._baselines, minutes), np.einsum("std,td->sd", self._matrix, delayed)
