"""A cohort's hours, cues, states and levels as the arrays that `contextual`'s likelihood multiplies."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from inference.cohort import Cohort, ObservedSession
from inference.context import KINDS, Kind, Signal, minute_of_day
from inference.families.base import Floats
from inference.families.contextual import CUE_LAGS, MINUTES_PER_DAY, MOST_NAMES, STEP_MIN
from inference.online.scene import standard_score
from inference.onsets import MS_PER_MINUTE

STEPS = MINUTES_PER_DAY // STEP_MIN


class Vocabulary(NamedTuple):
    """The names that a fit uses, and each level's mean and standard deviation."""

    names: Mapping[Kind, tuple[str, ...]]
    scales: Mapping[str, tuple[float, float]]


class Design(NamedTuple):
    """A stretch is a part of a session in which no state or level changes. Clocks count the curve's steps."""

    onset_steps: NDArray[np.intp]  # the step of the day, or `STEPS` if undated
    onset_values: Floats  # [onset, state or level]
    cue_intensities: Floats  # [onset, cue and lag]: for one onset brought at that lag
    cue_reaches: Floats  # [cue and lag]: how much of those kernels falls in observed time
    cue_counts: Floats  # [cue]
    stretch_sessions: NDArray[np.intp]
    stretch_values: Floats  # [stretch, state or level]
    stretch_clocks: Floats  # [start or end, stretch]: since the midnight before its session, and 0 if undated
    undated_minutes: Floats  # of each stretch
    step_shares: Floats  # of the dated minutes, in each step of the day


def choose_names(cohort: Cohort) -> Vocabulary:
    """The names that most sessions have. A level that never varies can explain nothing."""
    sessions: Counter[tuple[str, Kind]] = Counter()
    values = defaultdict(list)
    for session in cohort:
        _, signals, kinds = session.context
        present = [s for s in signals if s.name in kinds and _reaches_into(session, s)]
        sessions.update({(signal.name, kinds[signal.name]) for signal in present})
        for signal in present:
            if kinds[signal.name] == "level" and signal.value is not None:
                values[signal.name].append(signal.value)
    scales = {name: (float(np.mean(own)), float(np.std(own))) for name, own in values.items() if np.ptp(own)}
    usable = sorted(
        (-n, name, kind) for (name, kind), n in sessions.items() if kind != "level" or name in scales
    )
    names = {kind: tuple(sorted(n for _, n, k in usable[:MOST_NAMES] if k == kind)) for kind in KINDS}
    return Vocabulary(names, {name: scales[name] for name in names["level"]})


def _reaches_into(session: ObservedSession, signal: Signal) -> bool:
    if session.context.kinds[signal.name] == "cue":
        return signal.at_ms >= 0
    return signal.until_ms is None or signal.until_ms > 0


def design_of(cohort: Cohort, vocabulary: Vocabulary) -> Design:
    parts = [_session_design(number, session, vocabulary) for number, session in enumerate(cohort)]
    columns = dict(zip(Design._fields, zip(*parts, strict=True), strict=True))
    totals = {
        name: np.sum(columns.pop(name), axis=0) for name in ("cue_reaches", "cue_counts", "step_shares")
    }
    minutes = totals["step_shares"]
    totals["step_shares"] = minutes / minutes.sum() if minutes.any() else np.full(STEPS, 1 / STEPS)
    clocks = np.hstack(columns.pop("stretch_clocks"))
    return Design(stretch_clocks=clocks, **totals, **{name: np.concatenate(c) for name, c in columns.items()})


def _session_design(number: int, session: ObservedSession, vocabulary: Vocabulary) -> Design:
    by_name = defaultdict(list)
    for signal in session.context.signals:
        by_name[signal.name].append(signal)
    names, onsets, duration = vocabulary.names, session.onsets, session.duration
    lasting = [
        _Lasting.of(by_name[name], vocabulary.scales.get(name)) for name in names["state"] + names["level"]
    ]
    changes = np.concatenate([[0.0, duration], *(np.append(one.starts, one.ends) for one in lasting)])
    edges = np.unique(np.clip(changes, 0, duration))
    cues = [np.array([signal.at_ms for signal in by_name[name]]) / MS_PER_MINUTE for name in names["cue"]]

    if session.started_at_ms is None:
        steps, clocks, shares = np.full(len(onsets), STEPS), np.zeros(len(edges)), np.zeros(STEPS)
    else:
        clock = minute_of_day(session.started_at_ms, session.context.timezone)
        steps, clocks = (clock + onsets) // STEP_MIN % STEPS, (clock + edges) / STEP_MIN
        days, within = np.divmod(clocks[[0, -1], None], STEPS)
        shares = np.diff(days + np.clip(within - np.arange(STEPS), 0, 1), axis=0)[0]
    return Design(
        onset_steps=steps.astype(np.intp),
        onset_values=_columns([one.just_before(onsets) for one in lasting], len(onsets)),
        cue_intensities=np.hstack(
            [np.empty((len(onsets), 0)), *(_cue_intensities(at, onsets) for at in cues)]
        ),
        cue_reaches=np.concatenate([np.empty(0), *(_cue_reach(at, duration) for at in cues)]),
        cue_counts=np.array([((at >= 0) & (at <= duration)).sum() for at in cues], np.float64),
        stretch_sessions=np.full(len(edges) - 1, number),
        stretch_values=_columns([one.just_before(edges[1:]) for one in lasting], len(edges) - 1),
        stretch_clocks=np.array([clocks[:-1], clocks[1:]]),
        undated_minutes=np.diff(edges) * (session.started_at_ms is None),
        step_shares=shares,
    )


class _Lasting(NamedTuple):
    """One state or level, after a first entry that stands for none."""

    starts: Floats
    ends: Floats
    values: Floats

    @classmethod
    def of(cls, signals: Sequence[Signal], scale: tuple[float, float] | None) -> "_Lasting":
        rows = [
            (
                s.at_ms,
                math.inf if s.until_ms is None else s.until_ms,
                standard_score(s.value, *scale) if scale else 1,
            )
            for s in signals
        ]
        starts, ends, values = np.array([(-math.inf, math.inf, 0.0), *rows]).T
        return cls(starts / MS_PER_MINUTE, ends / MS_PER_MINUTE, values)

    def just_before(self, times: Floats) -> Floats:
        latest = np.searchsorted(self.starts, times) - 1
        values: Floats = self.values[latest] * (self.ends[latest] >= times)
        return values


def _columns(columns: Sequence[Floats], rows: int) -> Floats:
    return np.array(columns).reshape(len(columns), rows).T


def _cue_intensities(cues: Floats, onsets: Floats) -> Floats:
    """As [onset, lag], by running sums in logarithms, so that no pair of cue and onset is ever formed."""
    sums = np.logaddexp.accumulate(np.append(-np.inf, cues)[:, None] / CUE_LAGS, axis=0)
    intensities: Floats = np.exp(sums[np.searchsorted(cues, onsets)] - onsets[:, None] / CUE_LAGS) / CUE_LAGS
    return intensities


def _cue_reach(cues: Floats, duration: float) -> Floats:
    at = cues[cues <= duration, None]
    reach: Floats = (np.exp(np.minimum(at, 0) / CUE_LAGS) - np.exp((at - duration) / CUE_LAGS)).sum(axis=0)
    return reach
