"""A posterior density in the form that the sampler takes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import numpyro.distributions as dist
from scipy.special import logit

from inference.families.base import Floats, Prior

Values = dict[str, jax.Array]

# XLA's older code generator compiles these programs much sooner, and they run as fast.
jit = partial(jax.jit, compiler_options={"xla_cpu_use_fusion_emitters": False})

_DISTRIBUTIONS = {
    "gamma": dist.Gamma,
    "uniform": dist.Uniform,
    "normal": dist.Normal,
    "halfnormal": dist.HalfNormal,
}


@dataclass(frozen=True)
class Target:
    """A position is a dict of unconstrained vectors. Only the one named `shared` gets a dense mass matrix.

    `log_density` and `parameters` take a position and `data`. Passing it keeps it out of compiled code.
    `constants` are vectors that the data fix, and that every draw is stored with. A `whitened` target is
    already close to a standard normal, and gets no mass matrix before a restart: one chain's warm-up would
    only estimate a worse one.
    """

    start: Mapping[str, Floats]
    log_density: Callable[[Values, Any], jax.Array]
    parameters: Callable[[Values, Any], Values]
    data: Any
    labels: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    constants: Mapping[str, Floats] = field(default_factory=dict)
    whitened: bool = False


def from_priors(
    priors: Mapping[str, Prior],
    log_likelihood: Callable[[Values, Any], jax.Array],
    data: Any,
    start: Mapping[str, float],
    parameters: Callable[[Values], Values] = dict,
    straighten: Callable[[jax.Array, Any], jax.Array] = lambda vector, _: vector,
) -> Target:
    """Scalars with independent priors. `parameters` maps what is drawn to what the likelihood takes.

    Where the posterior is a curved ridge, `straighten` maps the sampler's coordinates to the priors'
    unconstrained ones. It must preserve volume, and `start` is then in the sampler's coordinates.
    """

    def log_density(position: Values, data: Any) -> jax.Array:
        drawn, log_prior = constrain(priors, straighten(position["shared"], data))
        return log_prior + log_likelihood(parameters(drawn), data)

    return Target(
        start={"shared": unconstrain(priors, start)},
        log_density=log_density,
        parameters=lambda position, data: parameters(
            constrain(priors, straighten(position["shared"], data))[0]
        ),
        data=data,
    )


def constrain(priors: Mapping[str, Prior], vector: jax.Array) -> tuple[Values, jax.Array]:
    """The values that an unconstrained vector stands for, and its log prior density."""
    values, log_prior = {}, jnp.zeros(())
    for index, (name, prior) in enumerate(priors.items()):
        distribution = _DISTRIBUTIONS[prior.distribution](*prior.arguments, validate_args=False)
        transform = dist.biject_to(distribution.support)
        value = values[name] = transform(vector[index])
        log_prior += distribution.log_prob(value) + transform.log_abs_det_jacobian(vector[index], value)
    return values, log_prior


def unconstrain(priors: Mapping[str, Prior], values: Mapping[str, float]) -> Floats:
    return np.array([_unconstrained(prior, values[name]) for name, prior in priors.items()])


def _unconstrained(prior: Prior, value: float) -> float:
    if prior.distribution == "normal":
        return value
    if prior.distribution == "uniform":
        low, high = prior.arguments
        return float(logit(np.clip((value - low) / (high - low), 1e-4, 0.95)))
    return float(np.log(value))
