"""The engine of `poisson` and `nhpp`, whose forecasts depend on the session's clock alone."""

from collections.abc import Sequence
from functools import lru_cache, partial

import numpy as np
from numpy.typing import NDArray

from inference.families import nhpp
from inference.families.base import Draws, Floats
from inference.online.base import BaseEngine
from inference.online.engine import Memory, State
from inference.online.paths import poisson_counts
from inference.onsets import Behavior


class MemorylessEngine(BaseEngine):
    """Takes draws of `nhpp`."""

    def __init__(self, draws: Draws) -> None:
        self._draws = draws
        # A forecast needs each value twice: for its probability and for its counts.
        self._expected = lru_cache(maxsize=32)(partial(nhpp.expected_onsets, draws))

    def start(self, memory: Memory, session_id: str) -> State:
        return ()

    def observe(self, state: State, at: float, behavior: Behavior) -> State:
        return state

    def _present(self, state: State, at: float) -> float:
        return at

    def _intensity(self, present: float) -> Floats:
        return nhpp.intensity(self._draws, present)

    def _hazard(self, present: float, horizon: float, behavior: Behavior | None) -> Floats:
        return self._expected(present, horizon)

    def _counts(self, present: float, horizons: Sequence[float], seed: int) -> NDArray[np.int64]:
        return poisson_counts(np.array([self._expected(present, h) for h in horizons]), seed)
