"""What the service and the evaluation also ask of a model that uses the clock and the context."""

from abc import abstractmethod
from collections.abc import Mapping

from inference.context import Driver, Kind, Signal
from inference.online.base import ExcitedEngine
from inference.online.engine import State


class SituatedEngine(ExcitedEngine):
    """After `start` or `resume` comes `situate`, and then `note` and `observe` in the order of time.

    A signal at the very time of an onset comes after it. A state that was never situated is undated and has
    no context.
    """

    @property
    @abstractmethod
    def kinds(self) -> Mapping[str, Kind]:
        """The names that the model uses. It passes over any other."""

    @abstractmethod
    def situate(self, opening: State, started_at_ms: int | None, timezone: str) -> State:
        """Place a session in time, which also lets the patient's baseline drift up to its start."""

    @abstractmethod
    def note(self, state: State, signal: Signal) -> State:
        """The cost does not depend on the history. `until_ms` changes no forecast made before it."""

    @abstractmethod
    def drivers(self, state: State, at: float) -> list[Driver]:
        """Those that matter, the largest first."""
