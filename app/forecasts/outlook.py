"""One session's state at one moment, from which any forecast can be computed without the database."""

from bisect import bisect_right
from collections.abc import Hashable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import reduce
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.forecasts import drivers
from app.forecasts.schemas import ForecastOut, Headline, Statistic
from app.models.reference import ModelRef
from app.sessions.store import Session
from inference.context import Driver, Kind, Signal
from inference.online.engine import STANDARD_HORIZONS, Engine, Forecast, State
from inference.online.situated import SituatedEngine
from inference.onsets import MS_PER_MINUTE, Episode, Onset, continue_merge

_TIME = attrgetter("at_ms")


class ServedModel(NamedTuple):
    ref: ModelRef
    engine: Engine
    labels: Mapping[str, str] = {}  # of the vocabulary's names

    @property
    def kinds(self) -> Mapping[str, Kind]:
        """The context that it uses."""
        return self.engine.kinds if isinstance(self.engine, SituatedEngine) else {}


class Progress(NamedTuple):
    """The recursive state after some episodes. Times are milliseconds since the session's start."""

    state: State
    onsets: int = 0
    last_onset_ms: int | None = None
    latest_end_ms: int | None = None
    earlier_onsets: int = 0
    # Context is taken into the state only as time passes it, so that an onset can still come before it.
    waiting: tuple[Signal, ...] = ()
    last_signal_ms: int | None = None

    def after(self, engine: Engine, episodes: Sequence[Episode]) -> "Progress":
        onsets, latest_end_ms = continue_merge(episodes, self.latest_end_ms)
        progress = self
        for onset in onsets:
            progress = progress.with_onset(engine, onset)
        return progress._replace(latest_end_ms=latest_end_ms)

    def with_onset(self, engine: Engine, onset: Onset) -> "Progress":
        before = self.until(engine, onset.at_ms - 1)
        state = engine.observe(before.state, onset.minutes, onset.behavior)
        return before._replace(state=state, onsets=self.onsets + 1, last_onset_ms=onset.at_ms)

    def told(self, signals: Sequence[Signal]) -> "Progress":
        return self._replace(waiting=tuple(sorted((*self.waiting, *signals), key=_TIME)))

    def until(self, engine: Engine, ms: int) -> "Progress":
        """With the waiting context up to and including `ms`."""
        due = bisect_right(self.waiting, ms, key=_TIME)
        if not due or not isinstance(engine, SituatedEngine):
            return self
        state = reduce(engine.note, self.waiting[:due], self.state)
        return self._replace(
            state=state, waiting=self.waiting[due:], last_signal_ms=self.waiting[due - 1].at_ms
        )

    def takes_in_order(self, episodes: Sequence[Episode], signals: Sequence[Signal]) -> bool:
        """Whether all of these come after what the state holds already."""
        if signals and signals[0].at_ms < max(self.last_onset_ms or 0, self.last_signal_ms or 0, 0):
            return False
        if self.last_signal_ms is None:
            return True
        return all(
            onset.at_ms > self.last_signal_ms for onset in continue_merge(episodes, self.latest_end_ms)[0]
        )

    def moments(self, engine: Engine, episodes: Sequence[Episode]) -> Iterator[tuple[int, "Progress"]]:
        """After each onset and each time that the context changes, in order."""
        progress = self
        for onset in (*continue_merge(episodes, self.latest_end_ms)[0], None):
            while progress.waiting and (onset is None or progress.waiting[0].at_ms < onset.at_ms):
                at_ms = progress.waiting[0].at_ms
                progress = progress.until(engine, at_ms)
                yield at_ms, progress
            if onset is not None:
                progress = progress.with_onset(engine, onset)
                yield onset.at_ms, progress

    def carried(self, opening: State, elapsed_ms: int) -> "Progress":
        """Into a session that continues this one, and starts `elapsed_ms` after it."""
        last_onset_ms, latest_end_ms = (
            None if ms is None else ms - elapsed_ms for ms in (self.last_onset_ms, self.latest_end_ms)
        )
        return Progress(opening, 0, last_onset_ms, latest_end_ms, self.earlier_onsets + self.onsets)


@dataclass
class _Computed:
    standard: ForecastOut | None = None
    paths: tuple[Hashable, NDArray[np.int16]] | None = None  # the latest asked for. A count fits 16 bits.


@dataclass
class Outlook:
    session: Session
    model: ServedModel
    progress: Progress
    at: int
    stale: bool
    in_episode: bool
    catching_up: bool = False
    focus: tuple[float, Statistic] | None = None  # the policy's horizon and statistic
    made_at: int = 0  # by the service's clock, whereas `at` follows the client's
    _computed: _Computed = field(default_factory=_Computed, init=False, repr=False, compare=False)

    def with_session(self, session: Session) -> "Outlook":
        """A newer reading of the same session. What either has computed, the other need not."""
        twin = copy(self)
        twin.session = session
        return twin

    @property
    def minutes(self) -> float:
        return (self.at - self.session.started_at) / MS_PER_MINUTE

    # Python 3.11's cached_property has one lock for all instances, so an alert would queue behind a board.
    @property
    def standard_forecast(self) -> ForecastOut:
        if self._computed.standard is None:
            self._computed.standard = self.forecast(STANDARD_HORIZONS)
        return self._computed.standard

    def forecast(self, horizons: Sequence[float]) -> ForecastOut:
        numbers = self.model.engine.forecast(self.progress.state, self.minutes, horizons)
        last_onset_ms = self.progress.last_onset_ms
        return ForecastOut(
            session_id=self.session.id,
            at=self.at,
            onsets=self.progress.onsets,
            last_onset_at=None if last_onset_ms is None else self.session.started_at + last_onset_ms,
            model=self.model.ref,
            stale=self.stale,
            in_episode=self.in_episode,
            intensity_per_min=numbers.intensity_per_min,
            horizons=numbers.horizons,
            drivers=[drivers.describe(driver, self.model.labels) for driver in self.drivers()],
            headline=self._headline(numbers),
            earlier_onsets=self.progress.earlier_onsets,
            catching_up=self.catching_up,
        )

    def drivers(self) -> list[Driver]:
        engine = self.model.engine
        return engine.drivers(self.progress.state, self.minutes) if isinstance(engine, SituatedEngine) else []

    def _headline(self, numbers: Forecast) -> Headline | None:
        if self.focus is None:
            return None
        horizon, statistic = self.focus
        known = next((one.p_onset for one in numbers.horizons if one.horizon_min == horizon), None)
        p_onset = known or self.model.engine.risk(self.progress.state, self.minutes, horizon)[1]
        return Headline(horizon_min=horizon, statistic=statistic, p_onset=p_onset)

    def count_paths(self, horizons: Sequence[float], seed: int) -> NDArray[np.int64]:
        asked, known = (tuple(horizons), seed), self._computed.paths
        if known is None or known[0] != asked:
            paths = self.model.engine.count_paths(self.progress.state, self.minutes, horizons, seed)
            known = self._computed.paths = asked, paths.astype(np.int16)
        return known[1].astype(np.int64)
