"""A cohort as one flat run of onsets, and the O(N) recursion over it."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from numpy.typing import NDArray

from inference.cohort import Cohort, observed_cohort
from inference.families.base import Floats
from inference.fitting.stays import Stays, levels, link_onsets


class FlatCohort(NamedTuple):
    """One entry for each onset, session after session, except `durations`, which has one for each session."""

    times: Floats
    gaps: Floats  # since the onset before, and 0 for a session's first
    follows: Floats  # 0 for a session's first onset, otherwise 1
    remaining: Floats  # until the session's end
    session: NDArray[np.intp]
    durations: Floats
    stays: Stays | None = None  # where a session continues another


def flatten(cohort: Cohort) -> FlatCohort:
    cohort = observed_cohort(cohort)
    times = np.concatenate([session.onsets for session in cohort])
    session = np.repeat(np.arange(len(cohort)), [len(session.onsets) for session in cohort])
    durations = np.array([session.duration for session in cohort], np.float64)
    follows = (np.diff(session, prepend=-1) == 0).astype(np.float64)
    gaps = np.diff(times, prepend=0.0) * follows
    return FlatCohort(
        times, gaps, follows, durations[session] - times, session, durations, link_onsets(cohort)
    )


def onset_rate(flat: FlatCohort) -> float:
    return len(flat.times) / float(flat.durations.sum())


def typical_gap(flat: FlatCohort) -> float:
    """The median wait from one onset to the next in its session: the data's own time scale."""
    gaps = flat.gaps[flat.gaps > 0]
    return float(np.median(gaps)) if len(gaps) else 1 / onset_rate(flat)


def excite(flat: FlatCohort, beta: jax.Array, kinds: Floats | None = None) -> tuple[jax.Array, jax.Array]:
    """`excitation` with the onsets that each session carries, and for each session their `triggered_share`.

    With `kinds`, the onsets' behaviours as one-hot rows, both have a column for each behaviour.
    """
    if flat.stays is None:
        columns = () if kinds is None else kinds.shape[1:]
        return excitation(flat, beta, kinds), jnp.zeros((len(flat.durations), *columns))
    at_onsets, at_starts = levels(flat.stays, beta, by_behavior=kinds is not None)
    return at_onsets, (at_starts.T * -jnp.expm1(-beta * flat.durations)).T


def excitation(flat: FlatCohort, beta: jax.Array, sizes: Floats | None = None) -> jax.Array:
    """At each onset, the sum of `size * exp(-beta * lag)` over the earlier onsets of its session.

    `beta` is a scalar and `sizes` has a row for each onset, by default of 1. Only `beta` has a gradient.
    """
    added = flat.follows if sizes is None else jnp.roll(sizes, 1, axis=0)
    return jnp.asarray(_excitation(beta, flat.gaps, flat.follows, added))


def triggered_share(flat: FlatCohort, beta: jax.Array) -> jax.Array:
    """For each onset, how much of the kernel `beta * exp(-beta * lag)` falls inside its session."""
    return 1 - jnp.exp(-beta * flat.remaining)


def _level_and_slope(beta: jax.Array, gaps: Floats, follows: Floats, added: Floats) -> tuple[jax.Array, ...]:
    def step(carry: jax.Array, onset: tuple[jax.Array, Floats, Floats]) -> tuple[jax.Array, jax.Array]:
        decay, gap, size = onset
        level = decay * (carry[0] + size)
        carry = jnp.stack([level, decay * carry[1] - gap * level])
        return carry, carry

    decays = jnp.exp(-beta * gaps) * follows
    _, both = jax.lax.scan(step, jnp.zeros((2, *added.shape[1:])), (decays, gaps, added))
    return both[:, 0], both[:, 1]


# The slope rides along in the forward scan, which spares the gradient a second scan backwards.
@jax.custom_jvp
def _excitation(beta: jax.Array, gaps: Floats, follows: Floats, added: Floats) -> jax.Array:
    return _level_and_slope(beta, gaps, follows, added)[0]


@_excitation.defjvp
def _excitation_jvp(
    primals: tuple[jax.Array, Floats, Floats, Floats], tangents: tuple[jax.Array, ...]
) -> tuple[jax.Array, jax.Array]:
    level, slope = _level_and_slope(*primals)
    return level, slope * tangents[0]
