"""A session's risk over time, as it was known at each moment."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from pydantic import BaseModel, Field

from app.forecasts.outlook import Outlook, Progress
from app.http.fields import TimeOut
from app.models.reference import ModelRef
from inference.explain import Comparison, compare_with_unit
from inference.online.base import ExcitedEngine
from inference.online.engine import Engine, Memory, Spread
from inference.onsets import MS_PER_MINUTE, Behavior, Episode, Onset, continue_merge

# With more onsets than this the curve is drawn on the grid alone.
_MOST_JUMPS = 300


class Point(BaseModel):
    at: TimeOut
    onsets: int
    intensity_per_min: Spread
    p_onset: Spread


class ExplainedOnset(BaseModel):
    at: TimeOut
    behavior: Behavior
    p_started_burst: float | None = Field(description="Null for a family in which onsets trigger nothing.")


class Timeline(BaseModel):
    session_id: str
    model: ModelRef
    horizon_min: float
    points: list[Point]
    onsets: list[ExplainedOnset]
    comparison: Comparison | None


@dataclass(frozen=True)
class SessionRecord:
    """What a timeline is made from, so that it can be computed outside the transaction."""

    outlook: Outlook
    memory: Memory
    episodes: Sequence[Episode]
    opening: Progress | None = None  # with the onsets of any sessions that it continues

    def timeline(self, horizon: float, points: int, since: int | None) -> Timeline:
        outlook, engine = self.outlook, self.outlook.model.engine
        start = outlook.session.started_at
        last_ms = outlook.at - start
        first_ms = min(max((since or 0) - start, 0), last_ms)
        opening = self.opening or Progress(engine.start(self.memory, outlook.session.id))
        onsets = continue_merge(self.episodes, opening.latest_end_ms)[0]
        started = _burst_starts(engine, opening, onsets)
        shown = [
            ExplainedOnset(
                at=start + at_ms, behavior=behavior, p_started_burst=started[i] if started else None
            )
            for i, (at_ms, behavior) in enumerate(onsets)
            if at_ms >= first_ms
        ]
        moments = set(np.linspace(first_ms, last_ms, points).round().astype(int).tolist())
        if len(shown) <= _MOST_JUMPS:
            moments |= {max(onset.at - start - before, first_ms) for onset in shown for before in (1, 0)}
        return Timeline(
            session_id=outlook.session.id,
            model=outlook.model.ref,
            horizon_min=horizon,
            points=self._points(opening, onsets, sorted(moments), horizon),
            onsets=shown,
            comparison=compare_with_unit(engine, outlook.progress.state, outlook.minutes),
        )

    def _points(
        self, progress: Progress, onsets: Sequence[Onset], moments: Sequence[int], horizon: float
    ) -> list[Point]:
        session, engine, points = self.outlook.session, self.outlook.model.engine, []
        for moment in moments:
            while progress.onsets < len(onsets) and (onset := onsets[progress.onsets]).at_ms <= moment:
                progress = progress.with_onset(engine, onset)
            progress = progress.until(engine, moment)
            intensity, p_onset = engine.risk(progress.state, moment / MS_PER_MINUTE, horizon)
            at = session.started_at + moment
            points.append(Point(at=at, onsets=progress.onsets, intensity_per_min=intensity, p_onset=p_onset))
        return points


def _burst_starts(engine: Engine, progress: Progress, onsets: Sequence[Onset]) -> list[float]:
    """Empty for a family in which onsets trigger nothing."""
    started = []
    for onset in onsets:
        progress = progress.until(engine, onset.at_ms - 1)
        if isinstance(engine, ExcitedEngine):
            started.append(engine.baseline_share(progress.state, onset.minutes, onset.behavior))
        progress = progress.with_onset(engine, onset)
    return started
