"""One session's state at one moment, from which any forecast can be computed without the database."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.forecasts.schemas import ForecastOut, Headline, Statistic
from app.models.reference import ModelRef
from app.sessions.store import Session
from inference.online.engine import STANDARD_HORIZONS, Engine, Forecast, State
from inference.onsets import MS_PER_MINUTE, Episode, continue_merge


class ServedModel(NamedTuple):
    ref: ModelRef
    engine: Engine


class Progress(NamedTuple):
    """The recursive state after some episodes. Times are milliseconds since the session's start."""

    state: State
    onsets: int = 0
    last_onset_ms: int | None = None
    latest_end_ms: int | None = None
    earlier_onsets: int = 0

    def after(self, engine: Engine, episodes: Sequence[Episode]) -> "Progress":
        onsets, latest_end_ms = continue_merge(episodes, self.latest_end_ms)
        state = self.state
        for onset in onsets:
            state = engine.observe(state, onset.minutes, onset.behavior)
        last_onset_ms = onsets[-1].at_ms if onsets else self.last_onset_ms
        return Progress(state, self.onsets + len(onsets), last_onset_ms, latest_end_ms, self.earlier_onsets)

    def carried(self, opening: State, elapsed_ms: int) -> "Progress":
        """Into a session that continues this one, and starts `elapsed_ms` after it."""
        last_onset_ms, latest_end_ms = (
            None if ms is None else ms - elapsed_ms for ms in (self.last_onset_ms, self.latest_end_ms)
        )
        return Progress(opening, 0, last_onset_ms, latest_end_ms, self.earlier_onsets + self.onsets)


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
    _standard: ForecastOut | None = field(default=None, init=False, repr=False, compare=False)

    @property
    def minutes(self) -> float:
        return (self.at - self.session.started_at) / MS_PER_MINUTE

    # Python 3.11's cached_property has one lock for all instances, so an alert would queue behind a board.
    @property
    def standard_forecast(self) -> ForecastOut:
        if self._standard is None:
            self._standard = self.forecast(STANDARD_HORIZONS)
        return self._standard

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
            headline=self._headline(numbers),
            earlier_onsets=self.progress.earlier_onsets,
            catching_up=self.catching_up,
        )

    def _headline(self, numbers: Forecast) -> Headline | None:
        if self.focus is None:
            return None
        horizon, statistic = self.focus
        known = next((one.p_onset for one in numbers.horizons if one.horizon_min == horizon), None)
        p_onset = known or self.model.engine.risk(self.progress.state, self.minutes, horizon)[1]
        return Headline(horizon_min=horizon, statistic=statistic, p_onset=p_onset)

    def count_paths(self, horizons: Sequence[float], seed: int) -> NDArray[np.int64]:
        return self.model.engine.count_paths(self.progress.state, self.minutes, horizons, seed)
