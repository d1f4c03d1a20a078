"""What all engines share: turning values for each draw into a forecast."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from inference.checks import check_minutes
from inference.families.base import Floats
from inference.online.engine import Counts, Forecast, HorizonForecast, Memory, Spread, State
from inference.online.packing import pack_arrays, unpack_arrays
from inference.online.paths import PATH_CAP, PATHS
from inference.onsets import Behavior

_FORECAST_SEED = 0
# The smallest count that this share of the paths does not exceed, then the largest count.
_COUNT_RANKS = np.array([math.ceil(share * PATHS) - 1 for share in (0.05, 0.25, 0.5, 0.75, 0.95, 1)])


def spreads(rows: Floats) -> list[Spread]:
    """Summarise each row of a [quantity, draw] array."""
    ordered = np.sort(rows, axis=1)
    last = ordered.shape[1] - 1
    quantiles = []
    for share in (0.05, 0.95):
        below, fraction = divmod(share * last, 1)
        low, high = ordered[:, int(below)], ordered[:, min(int(below) + 1, last)]
        quantiles.append((low + fraction * (high - low)).tolist())
    medians = (ordered[:, last // 2] + ordered[:, (last + 1) // 2]) / 2
    means = ordered.sum(axis=1) / (last + 1)
    return [Spread(*values) for values in zip(medians.tolist(), means.tolist(), *quantiles, strict=True)]


def _summarize_counts(paths: NDArray[np.int64]) -> list[Counts]:
    by_horizon = paths.T.astype(np.int32, order="C")
    by_horizon.sort(axis=1)
    ranked, totals = by_horizon[:, _COUNT_RANKS].tolist(), by_horizon.sum(axis=1).tolist()
    return [
        Counts(median, total / PATHS, q05, q25, q75, q95, capped=most >= PATH_CAP)
        for (q05, q25, median, q75, q95, most), total in zip(ranked, totals, strict=True)
    ]


def _check_horizons(horizons: Sequence[float]) -> None:
    for horizon in horizons:
        check_minutes("a horizon", horizon)


class BaseEngine(ABC):
    """A family supplies intensities and hazards for each draw. By default it knows nothing of patients.

    A hazard is minus the logarithm of the probability that a horizon stays quiet.
    """

    remembers_patients = False
    is_excited = False
    _behaviors: tuple[Behavior, ...] = ()

    @property
    def tells_behaviors_apart(self) -> bool:
        return bool(self._behaviors)

    def first_memory(self, patient_id: str) -> Memory:
        return None

    @abstractmethod
    def start(self, memory: Memory, session_id: str) -> State: ...

    def resume(self, memory: Memory, session_id: str, previous: State, elapsed: float) -> State:
        return self.start(memory, session_id)

    @abstractmethod
    def observe(self, state: State, at: float, behavior: Behavior) -> State: ...

    def finish(self, state: State, duration: float) -> Memory:
        return None

    def memory_of(self, state: State) -> Memory:
        return None

    def pack(self, state: State) -> bytes:
        return pack_arrays()

    def unpack(self, content: bytes) -> State:
        unpack_arrays(content)
        return self.start(None, "")

    @abstractmethod
    def _present(self, state: State, at: float) -> State:
        """Whatever the three methods below need, brought forward to `at`."""

    @abstractmethod
    def _intensity(self, present: State) -> Floats: ...

    @abstractmethod
    def _hazard(self, present: State, horizon: float, behavior: Behavior | None) -> Floats: ...

    @abstractmethod
    def _counts(self, present: State, horizons: Sequence[float], seed: int) -> NDArray[np.int64]: ...

    def median_p_onset(
        self, state: State, at: float, horizon: float, behavior: Behavior | None = None
    ) -> float:
        _check_horizons([horizon])
        hazards = np.sort(self._hazard(self._present(state, at), horizon, behavior))
        low, high = np.expm1(-hazards[[(len(hazards) - 1) // 2, len(hazards) // 2]]).tolist()
        return float(-(low + high) / 2)

    def risk(self, state: State, at: float, horizon: float) -> tuple[Spread, Spread]:
        _check_horizons([horizon])
        present = self._present(state, at)
        p_onset = -np.expm1(-self._hazard(present, horizon, None))
        intensity, probability = spreads(np.array([self._intensity(present), p_onset]))
        return intensity, probability

    def count_paths(self, state: State, at: float, horizons: Sequence[float], seed: int) -> NDArray[np.int64]:
        _check_horizons(horizons)
        return self._counts(self._present(state, at), horizons, seed)

    def forecast(self, state: State, at: float, horizons: Sequence[float]) -> Forecast:
        _check_horizons(horizons)
        present = self._present(state, at)
        asked = (None, *self._behaviors)
        rows = np.array(
            [self._intensity(present), *(self._hazard(present, h, b) for h in horizons for b in asked)]
        )
        rows[1:] = -np.expm1(-rows[1:])
        summaries = iter(spreads(rows))
        intensity = next(summaries)
        counts = _summarize_counts(self._counts(present, horizons, _FORECAST_SEED)) if len(horizons) else []
        forecasts = []
        for horizon, count in zip(horizons, counts, strict=True):
            p_onset = next(summaries)
            p_behavior: Mapping[Behavior, Spread] = {b: next(summaries) for b in self._behaviors}
            forecasts.append(HorizonForecast(horizon, p_onset, count, p_behavior or None))
        return Forecast(intensity, tuple(forecasts))


class Levels(NamedTuple):
    """Equally likely values."""

    baselines: Floats
    branching_factors: Floats


class ExcitedEngine(BaseEngine):
    """The engine of a Hawkes family, which can also say where its intensity comes from."""

    is_excited = True

    @abstractmethod
    def baseline_share(self, state: State, at: float, behavior: Behavior | None = None) -> float:
        """The probability that an onset at `at`, of this behaviour or of any, is owed to the baseline."""

    @abstractmethod
    def unit_levels(self) -> Levels: ...

    def patient_levels(self, state: State, at: float) -> Levels:
        return self.unit_levels()
