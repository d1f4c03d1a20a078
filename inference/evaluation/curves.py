"""What a model would have said at each moment of one session."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from inference.cohort import Cohort, ObservedSession
from inference.evaluation.replay import opening_states, states_at
from inference.online.engine import Engine, Spread

_GRID_POINTS = 240
_MOST_ONSETS_DRAWN = 200
_FAN_MINUTES = 25.0
_FAN_STEPS = 12


@dataclass(frozen=True)
class SessionCurves:
    """`intensity` and `p_onset` have rows for the 5th, 50th and 95th percentiles.

    `fan` has rows for the 5th, 25th, 50th, 75th and 95th of the running total at `fan_times`,
    forecast at the first of them.
    """

    session: ObservedSession
    horizon: float
    times: NDArray[np.float64]
    intensity: NDArray[np.float64]
    p_onset: NDArray[np.float64]
    fan_times: NDArray[np.float64]
    fan: NDArray[np.float64]


def session_curves(engine: Engine, cohort: Cohort, session_id: str, horizon: float = 5.0) -> SessionCurves:
    ((session, opening),) = opening_states(engine, cohort, {session_id})
    jumps = session.onsets[:: 1 + len(session.onsets) // _MOST_ONSETS_DRAWN]
    grid = np.linspace(0, session.duration, _GRID_POINTS + 1)[1:]
    times = np.unique(np.concatenate([grid, jumps, np.maximum(jumps - 1e-4, 0)]))
    states = states_at(engine, opening, session, times.tolist())
    risks = [engine.risk(state, at, horizon) for state, at in zip(states, times.tolist(), strict=True)]

    # From the middle onset, so that the fan shows a forecast made while something is happening.
    middle = session.onsets[len(session.onsets) // 2] if len(session.onsets) else session.duration / 2
    start = min(float(middle), session.duration * 0.8)
    ahead = np.linspace(0, min(_FAN_MINUTES, session.duration - start), _FAN_STEPS + 1)
    (state,) = states_at(engine, opening, session, [start])
    paths = engine.count_paths(state, start, ahead[1:].tolist(), 0)
    added = np.quantile(paths, [0.05, 0.25, 0.5, 0.75, 0.95], axis=0)
    return SessionCurves(
        session=session,
        horizon=horizon,
        times=times,
        intensity=_bands([intensity for intensity, _ in risks]),
        p_onset=_bands([p_onset for _, p_onset in risks]),
        fan_times=start + ahead,
        fan=(session.onsets <= start).sum() + np.pad(added, ((0, 0), (1, 0))),
    )


def _bands(spreads: list[Spread]) -> NDArray[np.float64]:
    return np.array([(spread.q05, spread.median, spread.q95) for spread in spreads]).T
