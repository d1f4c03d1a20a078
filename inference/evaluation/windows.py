"""The paper's windowing rule, and what a model forecast for each window."""

import zlib
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from inference.cohort import Cohort, ObservedSession, observed_cohort
from inference.continuation import inherit
from inference.evaluation.replay import opening_states, states_at
from inference.online.engine import STANDARD_HORIZONS, Engine, State

WINDOWS_PER_SESSION = 25
# An onset is a first onset after this many horizons of observed quiet.
QUIET_HORIZONS = 6

# The median count is 0 whenever an onset is less likely than not. Well under that, simulating is wasted.
_SURELY_ZERO_BELOW = 0.3
_SUREST = 1e-4

# One row for each window. `since_onset` is infinite while the session has no onset and carries none.
# `quiet` counts only the observed minutes of that wait, back through the sessions that this one continues.
_WINDOW = np.dtype(
    [
        ("patient", object),
        ("session", object),
        ("fold", np.int64),
        ("horizon", np.float64),
        ("start", np.float64),
        ("count", np.int64),
        ("since_onset", np.float64),
        ("past_rate", np.float64),
        ("p_onset", np.float64),
        ("median_count", np.float64),
        ("quiet", np.float64),
        ("mean_p_onset", np.float64),
    ]
)
Windows = NDArray[np.void]


@dataclass(frozen=True)
class WindowRule:
    """The same rule gives every model the same windows, so that their scores can be paired."""

    horizons: Sequence[float] = STANDARD_HORIZONS
    per_session: int = WINDOWS_PER_SESSION
    seed: int = 0
    counts: bool = True

    def starts(self, session: ObservedSession, horizon: float) -> NDArray[np.float64]:
        """Ascending starts, uniform on [horizon, duration - horizon], with one in each equal stretch."""
        if session.duration < 2 * horizon:
            return np.empty(0)
        rng = np.random.default_rng([self.seed, _session_seed(session), round(horizon * 1000)])
        shares = (np.arange(self.per_session) + rng.random(self.per_session)) / self.per_session
        return horizon + shares * (session.duration - 2 * horizon)


@dataclass(frozen=True)
class TiledRule(WindowRule):
    """Windows back to back, so that all observed time counts alike. `every` keeps one in so many."""

    counts: bool = False
    every: int = 1

    def starts(self, session: ObservedSession, horizon: float) -> NDArray[np.float64]:
        # Calm sessions of one length have the same content, and must not all be kept or dropped together.
        whose = f"{session.patient_id} {session.started_at_ms}".encode()
        first = 1 + (zlib.crc32(whose, _session_seed(session)) + self.seed) % self.every
        return horizon * np.arange(first, session.duration // horizon, self.every, dtype=np.float64)


class _Past(NamedTuple):
    """What the baselines know of a patient's earlier sessions. `last_onset` is on this session's clock."""

    onsets: int = 0
    minutes: float = 0.0
    last_onset: float = -np.inf
    quiet: float = 0.0


def _session_seed(session: ObservedSession) -> int:
    """Depends on the session's content, since an import gives the same session a new id."""
    return zlib.crc32(np.append(session.onsets, session.duration).tobytes())


def forecast_windows(
    engine: Engine,
    cohort: Cohort,
    scored: Collection[str],
    rule: WindowRule,
    progress: Callable[[float], None] | None = None,
) -> Windows:
    """Windows of the `scored` sessions. The cohort's other sessions serve only as patients' history."""
    cohort = observed_cohort(cohort)
    pasts = dict(inherit(cohort, lambda session: session.predecessor, _past))
    parts = [np.empty(0, _WINDOW)]
    for done, (session, opening) in enumerate(opening_states(engine, cohort, scored), start=1):
        windows = _observed_windows(session, rule, pasts[session])
        _add_forecasts(windows, engine, opening, session, rule)
        parts.append(windows)
        if progress:
            progress(done / len(scored))
    return np.concatenate(parts)


def onsets_within(
    session: ObservedSession, starts: NDArray[np.float64], horizon: float | NDArray[np.float64]
) -> NDArray[np.intp]:
    """An onset at a window's very start is history, and one at its end is outcome."""
    onsets = session.onsets
    return np.searchsorted(onsets, starts + horizon, "right") - np.searchsorted(onsets, starts, "right")


def after_quiet(windows: Windows) -> NDArray[np.bool_]:
    """The windows in which an onset would be a first onset."""
    return np.asarray(windows["quiet"] >= QUIET_HORIZONS * windows["horizon"], dtype=np.bool_)


def quiet_before_onsets(cohort: Cohort) -> dict[str, NDArray[np.float64]]:
    """By session, the observed minutes without an onset that each of its onsets ended."""
    pasts = inherit(observed_cohort(cohort), lambda session: session.predecessor, _past)
    return {session.session_id: np.diff(session.onsets, prepend=-past.quiet) for session, past in pasts}


def log_losses(windows: Windows, p_onset: NDArray[np.float64] | None = None) -> NDArray[np.float64]:
    """For each window, of its own forecast unless another is given."""
    p_onset = windows["p_onset"] if p_onset is None else p_onset
    p_outcome = np.where(windows["count"] > 0, p_onset, 1 - p_onset)
    return np.asarray(-np.log(np.maximum(p_outcome, _SUREST)), dtype=np.float64)


def _past(session: ObservedSession, earlier: _Past | None) -> _Past:
    before = session.predecessor
    if before is None or earlier is None:
        return _Past()
    cut = min(before.duration, session.elapsed)
    onsets = before.onsets_by(cut)
    last_onset = float(before.onsets[onsets - 1]) if onsets else earlier.last_onset
    totals = _Past(earlier.onsets + onsets, earlier.minutes + cut)
    if not session.continued:
        return totals
    quiet = cut - last_onset if onsets else earlier.quiet + cut
    return totals._replace(last_onset=last_onset - session.elapsed, quiet=quiet)


def _observed_windows(session: ObservedSession, rule: WindowRule, past: _Past) -> Windows:
    starts = [rule.starts(session, horizon) for horizon in rule.horizons]
    windows = np.zeros(sum(map(len, starts)), _WINDOW)
    windows["patient"], windows["session"] = session.patient_id, session.session_id
    windows["start"] = np.concatenate(starts)
    windows["horizon"] = np.repeat(rule.horizons, [len(s) for s in starts])
    windows = windows[np.argsort(windows["start"], kind="stable")]

    start = windows["start"]
    before = np.searchsorted(session.onsets, start, side="right")
    windows["count"] = onsets_within(session, start, windows["horizon"])
    windows["quiet"] = start - np.append(-past.quiet, session.onsets)[before]
    windows["since_onset"] = start - np.append(past.last_onset, session.onsets)[before]
    # Half an onset keeps the rate above 0, and ranks a long quiet record below a short one.
    windows["past_rate"] = (past.onsets + before + 0.5) / (past.minutes + start)
    return windows


def _add_forecasts(
    windows: Windows, engine: Engine, opening: State, session: ObservedSession, rule: WindowRule
) -> None:
    starts, horizons = windows["start"].tolist(), windows["horizon"].tolist()
    p_onset, mean, median_count = windows["p_onset"], windows["mean_p_onset"], windows["median_count"]
    seed = _session_seed(session) + rule.seed
    for row, state in enumerate(states_at(engine, opening, session, starts)):
        _, chance = engine.risk(state, starts[row], horizons[row])
        p_onset[row], mean[row] = chance.median, chance.mean
        if rule.counts and p_onset[row] >= _SURELY_ZERO_BELOW:
            paths = engine.count_paths(state, starts[row], [horizons[row]], (seed + row) % 2**31)
            median_count[row] = np.sort(paths[:, 0])[(len(paths) - 1) // 2]
