"""The likelihood of `marked`: onset times and their behaviours."""

from typing import NamedTuple

import jax
import jax.numpy as jnp

from inference.cohort import Cohort
from inference.families.base import Floats
from inference.families.marked import BASELINE_NAMES, FAMILY, MATRIX_NAMES, one_hot
from inference.fitting.flat import FlatCohort, excite, flatten, onset_rate, triggered_share, typical_gap
from inference.fitting.target import Target, Values, from_priors


class _Data(NamedTuple):
    flat: FlatCohort
    kinds: Floats  # [onset, behaviour]


def _log_likelihood(values: Values, data: _Data) -> jax.Array:
    flat, kinds = data
    beta = values["beta"]
    baselines = jnp.stack([values[name] for name in BASELINE_NAMES])
    matrix = jnp.array([[values[name] for name in row] for row in MATRIX_NAMES.values()])
    level, carried = excite(flat, beta, kinds)
    intensities = baselines + beta * level @ matrix
    triggered = (triggered_share(flat, beta) @ kinds + carried.sum(axis=0)) @ matrix.sum(axis=1)
    return (
        jnp.log((intensities * kinds).sum(axis=1)).sum()
        - baselines.sum() * jnp.sum(flat.durations)
        - triggered
    )


def marked_target(cohort: Cohort) -> Target:
    """What an unseen behaviour triggers cannot be learned, so it is taken to act like the average onset."""
    flat = flatten(cohort)
    kinds = one_hot([behavior for session in cohort for behavior in session.behaviors])
    shares = dict(zip(MATRIX_NAMES, kinds.mean(axis=0), strict=True))
    seen = [source for source, share in shares.items() if share]
    tied = {
        name: column
        for source, row in MATRIX_NAMES.items()
        if source not in seen
        for column, name in enumerate(row)
    }

    def with_tied_rows(drawn: Values) -> Values:
        rows = jnp.array([[shares[source] * drawn[name] for name in MATRIX_NAMES[source]] for source in seen])
        average = rows.sum(axis=0)
        return drawn | {name: average[column] for name, column in tied.items()}

    halves = (kinds.sum(axis=0) + 1) / len(kinds) / 2
    start = {
        "beta": 0.5 / typical_gap(flat),
        **dict(zip(BASELINE_NAMES, halves * onset_rate(flat), strict=True)),
    }
    for row in MATRIX_NAMES.values():
        start |= dict(zip(row, halves, strict=True))
    priors = {name: prior for name, prior in FAMILY.priors.items() if name not in tied}
    return from_priors(priors, _log_likelihood, _Data(flat, kinds), start, with_tied_rows)
