"""What the service and the evaluation ask of a model, whatever its family."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from inference.onsets import Behavior

# The paper's, in minutes.
STANDARD_HORIZONS = (1.0, 5.0, 10.0, 15.0, 20.0, 25.0)

# Both are immutable, and only the engine that made them looks inside.
State = Any  # one session, up to its latest onset
Memory = Any  # what is known of a patient between sessions


@dataclass(frozen=True)
class Spread:
    """A quantity summarised across posterior draws."""

    median: float
    mean: float
    q05: float
    q95: float


@dataclass(frozen=True)
class Counts:
    """The posterior predictive number of onsets."""

    median: int
    mean: float
    q05: int
    q25: int
    q75: int
    q95: int
    capped: bool


@dataclass(frozen=True)
class HorizonForecast:
    horizon_min: float
    p_onset: Spread
    count: Counts
    p_behavior: Mapping[Behavior, Spread] | None = None


@dataclass(frozen=True)
class Forecast:
    intensity_per_min: Spread
    horizons: tuple[HorizonForecast, ...]


class Engine(Protocol):
    """Pure and thread-safe. `at` is minutes since the session's start, never before the latest onset."""

    @property
    def remembers_patients(self) -> bool:
        """Whether a patient's earlier sessions change the forecast."""

    @property
    def is_excited(self) -> bool:
        """Whether onsets raise the chance of further ones."""

    @property
    def tells_behaviors_apart(self) -> bool:
        """Whether a behaviour has a forecast of its own."""

    def first_memory(self, patient_id: str) -> Memory:
        """What the fitted model alone knows of this patient."""

    def start(self, memory: Memory, session_id: str) -> State: ...

    def resume(self, memory: Memory, session_id: str, previous: State, elapsed: float) -> State:
        """Start a session that continues another, whose onsets in `previous` go on exciting.

        `elapsed` is the minutes from that session's start to this one's. The cost does not depend on the
        history.
        """

    def observe(self, state: State, at: float, behavior: Behavior) -> State:
        """Add an onset. The cost does not depend on the history."""

    def finish(self, state: State, duration: float) -> Memory:
        """What the patient's next session starts from."""

    def memory_of(self, state: State) -> Memory:
        """The memory that the state's session started from."""

    def pack(self, state: State) -> bytes:
        """The state, exactly, for an engine of the same draws."""

    def unpack(self, content: bytes) -> State:
        """Raises UnreadableState for what another kind of engine or release packed."""

    def median_p_onset(
        self, state: State, at: float, horizon: float, behavior: Behavior | None = None
    ) -> float:
        """The median that `forecast` reports, without the cost of counts.

        A family that does not tell behaviours apart answers for any onset, which is an upper bound.
        """

    def risk(self, state: State, at: float, horizon: float) -> tuple[Spread, Spread]:
        """The intensity and `p_onset` that `forecast` reports, without the cost of counts."""

    def count_paths(self, state: State, at: float, horizons: Sequence[float], seed: int) -> NDArray[np.int64]:
        """Simulated counts: one row for each path, one column for each horizon."""

    def forecast(self, state: State, at: float, horizons: Sequence[float]) -> Forecast:
        """The same arguments give the same numbers, and a horizon's do not depend on the others asked for."""
