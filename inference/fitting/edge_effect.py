"""`exp` with a starting intensity for each session, to see whether unobserved earlier onsets bias a fit.

The intensity is `mu + (mu0 - mu) * exp(-beta * t)` plus the usual excitation. The paper gives `mu0` no prior.
Here it is exponential with a learned mean, because a fixed prior would itself create an edge effect.
"""

from collections.abc import Callable

import jax
import jax.numpy as jnp
import numpy as np

from inference.cohort import Cohort
from inference.families import FAMILIES
from inference.families.base import UNIT_GAMMA
from inference.fitting.fit import FitResult, SamplerSettings, fit_target
from inference.fitting.flat import FlatCohort, excite, flatten, onset_rate, triggered_share, typical_gap
from inference.fitting.target import Target, Values, constrain, unconstrain

_PRIORS = {**FAMILIES["exp"].priors, "mean_mu0": UNIT_GAMMA}


def fit_edge_effect(
    cohort: Cohort,
    *,
    seed: int,
    settings: SamplerSettings | None = None,
    progress: Callable[[float], None] | None = None,
) -> FitResult:
    """Draws of `mu`, `alpha`, `beta` and `mean_mu0`, which cannot be served. The cohort must have onsets."""
    flat = flatten(cohort)
    rate = onset_rate(flat)
    start = {"mu": rate / 2, "alpha": 0.5, "beta": 0.5 / typical_gap(flat), "mean_mu0": rate / 2}
    target = Target(
        start={"shared": unconstrain(_PRIORS, start), "sessions": np.zeros(len(cohort))},
        log_density=_log_density,
        parameters=lambda position, _: constrain(_PRIORS, position["shared"])[0],
        data=flat,
    )
    return fit_target(target, "exp_edge_effect", seed=seed, settings=settings, progress=progress)


def edge_log_likelihood(values: Values, mu0: jax.Array, flat: FlatCohort) -> jax.Array:
    mu, alpha, beta = values["mu"], values["alpha"], values["beta"]
    left = jnp.exp(-beta * flat.times)
    level, carried = excite(flat, beta)
    intensity = mu * (1 - left) + mu0[flat.session] * left + alpha * beta * level
    from_start = (mu0 - mu) * -jnp.expm1(-beta * flat.durations) / beta
    triggered = triggered_share(flat, beta).sum() + carried.sum()
    expected = mu * flat.durations.sum() + from_start.sum() + alpha * triggered
    return jnp.asarray(jnp.log(intensity).sum() - expected)


def _log_density(position: Values, flat: FlatCohort) -> jax.Array:
    values, log_prior = constrain(_PRIORS, position["shared"])
    factors = jnp.exp(position["sessions"])
    log_prior += (position["sessions"] - factors).sum()
    return log_prior + edge_log_likelihood(values, values["mean_mu0"] * factors, flat)
