"""What the generic learner is told at a moment: plain summaries of the record up to it."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from inference.cohort import Cohort, ObservedSession, observed_cohort
from inference.context import Kind, Signal, minute_of_day
from inference.continuation import inherit
from inference.families.base import Floats
from inference.onsets import MS_PER_MINUTE

# Both are in horizons. Counts fade with real time, and rates with observed time.
_COUNT_SPANS = np.array([0.1, 0.4, 1.5, 6.0, 25.0])
_RATE_SPANS = np.array([25.0, 150.0, 1000.0, 1e9])
_CUE_SPANS = np.array([0.25, 1.0, 4.0, 16.0])
_BURST_GAP = 3.0
_LONGEST_WAIT = 300.0
_MOST_NAMES = 40


class _Past(NamedTuple):
    """As a session starts. `last_onset` is on its clock. `totals` is [onsets, bursts, minutes; span]."""

    last_onset: float
    counts: Floats
    totals: Floats


class Features:
    """The columns of `history` are for splines, and those of `surroundings` for straight lines."""

    def __init__(self, cohort: Cohort, horizon: float) -> None:
        self._horizon = horizon
        self._count_spans, self._rate_spans = horizon * _COUNT_SPANS, horizon * _RATE_SPANS
        pasts = inherit(observed_cohort(cohort), lambda session: session.predecessor, self._opening)
        self._pasts = {session.session_id: past for session, past in pasts}

    def history(self, session: ObservedSession, starts: Floats) -> Floats:
        last_onset, counts, (onsets, bursts, minutes) = self._at(
            session, self._pasts[session.session_id], starts
        )
        horizon, so_far = self._horizon, np.searchsorted(session.onsets, starts, side="right")
        return np.column_stack(
            [
                np.log(np.minimum((starts - last_onset) / horizon, _LONGEST_WAIT) + 0.02),
                np.log1p(counts),
                np.log((onsets + 0.5) / (minutes + horizon)),
                np.log((bursts + 0.5) / (minutes + horizon)),
                np.log((so_far + 0.5) / (starts + horizon)),
                np.log(minutes[:, -1] + horizon),
                np.log(starts + horizon),
            ]
        )

    def surroundings(self, session: ObservedSession, starts: Floats, kinds: Mapping[str, Kind]) -> Floats:
        """NaN stands for an unknown hour or level."""
        clock = np.nan
        if session.started_at_ms is not None:
            clock = minute_of_day(session.started_at_ms, session.context.timezone)
        angles = (clock + starts + self._horizon / 2) * 2 * np.pi / 1440
        columns = [wave(harmonic * angles) for harmonic in (1, 2) for wave in (np.sin, np.cos)]
        for name, kind in kinds.items():
            own = [signal for signal in session.context.signals if signal.name == name]
            columns += self._signal_columns(own, kind, starts)
        return np.column_stack(columns)

    def _signal_columns(self, signals: list[Signal], kind: Kind, starts: Floats) -> Iterator[Floats]:
        times = np.array([signal.at_ms for signal in signals]) / MS_PER_MINUTE
        if kind == "cue":
            yield from np.log1p(_faded(times, starts, self._horizon * _CUE_SPANS)).T
            return
        latest = np.searchsorted(times, starts, side="right")
        ends = np.array([-np.inf, *(np.inf if s.until_ms is None else s.until_ms for s in signals)])
        holds = ends[latest] / MS_PER_MINUTE > starts
        if kind == "state":
            yield holds.astype(np.float64)
        else:
            yield np.where(holds, np.array([None, *(s.value for s in signals)], np.float64)[latest], np.nan)

    def _opening(self, session: ObservedSession, earlier: _Past | None) -> _Past:
        before, nothing = session.predecessor, np.zeros(len(_COUNT_SPANS))
        if before is None or earlier is None:
            return _Past(-np.inf, nothing, np.zeros((3, len(_RATE_SPANS))))
        cut = min(before.duration, session.elapsed)
        last_onset, counts, totals = self._at(before, earlier, np.array([cut]))
        if not session.continued:
            return _Past(-np.inf, nothing, totals[:, 0])
        fading = np.exp((cut - session.elapsed) / self._count_spans)
        return _Past(float(last_onset[0]) - session.elapsed, counts[0] * fading, totals[:, 0])

    def _at(self, session: ObservedSession, past: _Past, times: Floats) -> tuple[Floats, Floats, Floats]:
        """The parts of `_Past` at each time."""
        onsets, spans = session.onsets, self._rate_spans
        known = np.append(past.last_onset, onsets)
        counts = past.counts * np.exp(-times[:, None] / self._count_spans)
        bursts = onsets[np.diff(known) > _BURST_GAP * self._horizon]
        fading = -times[:, None] / spans
        own = [_faded(onsets, times, spans), _faded(bursts, times, spans), -spans * np.expm1(fading)]
        return (
            known[np.searchsorted(onsets, times, side="right")],
            counts + _faded(onsets, times, self._count_spans),
            past.totals[:, None] * np.exp(fading) + own,
        )


def commonest_names(cohort: Cohort) -> dict[str, Kind]:
    kinds = {name: kind for session in cohort for name, kind in session.context.kinds.items()}
    uses = Counter(signal.name for session in cohort for signal in session.context.signals)
    return {name: kinds[name] for name, _ in uses.most_common(_MOST_NAMES) if name in kinds}


def _faded(events: Floats, times: Floats, spans: Floats) -> Floats:
    """The sum of `exp(-age / span)` over the events up to each time, as [time, span]."""
    if not len(events):
        return np.zeros((len(times), len(spans)))
    logs = np.logaddexp.accumulate(np.append(-np.inf, events)[:, None] / spans, axis=0)
    sums: Floats = np.exp(logs[np.searchsorted(events, times, side="right")] - times[:, None] / spans)
    return sums
