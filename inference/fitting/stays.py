"""The recursion over onsets when sessions continue each other.

Each onset names the one before it in its history, which may lie in an earlier session. Overlapping sessions
make that a tree and not a line, so the recursion looks its last value up instead of holding it.
"""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from numpy.typing import NDArray

from inference.cohort import Cohort, ObservedSession
from inference.continuation import inherit
from inference.families.base import Floats
from inference.onsets import BEHAVIORS


class Stays(NamedTuple):
    """Rows are the onsets of a cohort and of the sessions that it continues. Row 0 stands for no onset."""

    parents: NDArray[np.intp]  # the row of the onset before
    gaps: Floats  # since that onset
    kinds: NDArray[np.intp]  # the index of the behaviour
    scored: NDArray[np.intp]  # the row of each of the cohort's own onsets
    last_carried: NDArray[np.intp]  # for each session, the row of the latest onset before it
    lags: Floats  # from that onset to the session's start
    longest: float  # the most minutes that sessions which continue each other cover


class _Placed(NamedTuple):
    first_row: int
    last_carried: int
    lag: float
    since_first_start: float


def link_onsets(cohort: Cohort) -> Stays | None:
    """None if no session of this linked cohort continues another."""
    return stays_of(cohort) if any(session.continued for session in cohort) else None


def stays_of(cohort: Cohort) -> Stays:
    parents, gaps, kinds = [0], [0.0], [0]

    def place(session: ObservedSession, earlier: _Placed | None) -> _Placed:
        last, lag, since = 0, 0.0, 0.0
        if earlier and (before := session.continued):
            last, lag = earlier.last_carried, earlier.lag + session.elapsed
            since = earlier.since_first_start + session.elapsed
            if carried := before.onsets_by(session.elapsed):
                last, lag = earlier.first_row + carried - 1, session.elapsed - before.onsets[carried - 1]
        first, count = len(parents), len(session.onsets)
        parents.extend([last, *range(first, first + count - 1)][:count])
        gaps.extend(np.diff(session.onsets, prepend=-lag).tolist())
        kinds.extend([BEHAVIORS.index(behavior) for behavior in session.behaviors] or [0] * count)
        return _Placed(first, last, lag, since)

    placed = list(inherit(cohort, lambda session: session.continued, place))
    return Stays(
        parents=np.array(parents),
        gaps=np.array(gaps),
        kinds=np.array(kinds),
        scored=np.concatenate([at.first_row + np.arange(len(session.onsets)) for session, at in placed]),
        last_carried=np.array([at.last_carried for _, at in placed]),
        lags=np.array([at.lag for _, at in placed]),
        longest=max(at.since_first_start + session.duration for session, at in placed),
    )


def levels(stays: Stays, beta: jax.Array, by_behavior: bool) -> tuple[jax.Array, jax.Array]:
    """The sum of `exp(-beta * lag)` over earlier onsets: at each scored onset and each session's start."""
    sizes = jax.nn.one_hot(stays.kinds, len(BEHAVIORS)) if by_behavior else jnp.ones(len(stays.kinds))
    sizes = sizes.at[0].set(0.0)
    before = jnp.asarray(_levels(beta, stays.gaps, stays.parents, sizes[stays.parents]))
    after_last = before[stays.last_carried] + sizes[stays.last_carried]
    return before[stays.scored], (after_last.T * jnp.exp(-beta * stays.lags)).T


def _level_and_slope(
    beta: jax.Array, gaps: Floats, parents: NDArray[np.intp], added: jax.Array
) -> tuple[jax.Array, jax.Array]:
    def step(table: jax.Array, onset: tuple[Any, ...]) -> tuple[jax.Array, None]:
        row, parent, decay, gap, size = onset
        earlier = table[parent]
        level = decay * (earlier[0] + size)
        return table.at[row].set(jnp.stack([level, decay * earlier[1] - gap * level])), None

    onsets = (jnp.arange(len(gaps)), parents, jnp.exp(-beta * gaps), gaps, added)
    both, _ = jax.lax.scan(step, jnp.zeros((len(gaps), 2, *added.shape[1:])), onsets)
    return both[:, 0], both[:, 1]


@jax.custom_jvp
def _levels(beta: jax.Array, gaps: Floats, parents: NDArray[np.intp], added: jax.Array) -> jax.Array:
    return _level_and_slope(beta, gaps, parents, added)[0]


@_levels.defjvp
def _levels_jvp(
    primals: tuple[jax.Array, Floats, NDArray[np.intp], jax.Array], tangents: tuple[jax.Array, ...]
) -> tuple[jax.Array, jax.Array]:
    level, slope = _level_and_slope(*primals)
    return level, slope * tangents[0]
