"""The likelihoods of the paper's five families, in which all patients share one set of parameters."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax.scipy.special import gammaln

from inference.carried import carried_levels
from inference.cohort import Cohort, observed_cohort
from inference.families import FAMILIES
from inference.families.base import Floats
from inference.families.nhpp import EARLIEST_MIN
from inference.families.powerlaw import decay_grid
from inference.fitting.flat import FlatCohort, excite, flatten, onset_rate, triggered_share, typical_gap
from inference.fitting.target import Target, Values, constrain, from_priors, unconstrain
from inference.likelihood import excitation_levels

# The power law's grid is fixed before sampling. It covers the priors, down to a `c` of 6 ms.
_C_RANGE = np.array([1e-4, 4.0])
_P_RANGE = np.array([1.0, 4.0])
_POWERLAW_TOLERANCE = 1e-4
_POWERLAW_PRIORS = {name: prior for name, prior in FAMILIES["powerlaw"].priors.items() if name != "k"}
_LARGEST_K = FAMILIES["powerlaw"].priors["k"].arguments[1]
_BEND = 4.0


def _poisson_log_likelihood(values: Values, flat: FlatCohort) -> jax.Array:
    return len(flat.times) * jnp.log(values["mu"]) - values["mu"] * jnp.sum(flat.durations)


def poisson_target(cohort: Cohort) -> Target:
    flat = flatten(cohort)
    return from_priors(FAMILIES["poisson"].priors, _poisson_log_likelihood, flat, {"mu": onset_rate(flat)})


class _NhppData(NamedTuple):
    onsets: int
    log_times: float
    log_durations: Floats


def _nhpp_log_likelihood(values: Values, data: _NhppData) -> jax.Array:
    alpha, k = values["alpha"], values["k"]
    expected = alpha * jnp.exp(k * data.log_durations).sum()
    return data.onsets * jnp.log(alpha * k) + (k - 1) * data.log_times - expected


def nhpp_target(cohort: Cohort) -> Target:
    flat = flatten(cohort)
    log_times = float(np.log(np.maximum(flat.times, EARLIEST_MIN)).sum())
    data = _NhppData(len(flat.times), log_times, np.log(flat.durations[flat.durations > 0]))
    start = {"alpha": data.onsets, "k": 1.0}
    return from_priors(
        FAMILIES["nhpp"].priors, _nhpp_log_likelihood, data, start, straighten=_straighten_nhpp
    )


def _straighten_nhpp(vector: jax.Array, data: _NhppData) -> jax.Array:
    """The sampler moves the expected number of onsets, and `alpha` follows from `k`."""
    log_expected, log_k = vector
    return jnp.stack([log_expected - jax.nn.logsumexp(jnp.exp(log_k) * data.log_durations), log_k])


def _hawkes_log_likelihood(flat: FlatCohort, mu: jax.Array, *terms: tuple[jax.Array, jax.Array]) -> jax.Array:
    intensity, expected = mu, mu * jnp.sum(flat.durations)
    for alpha, beta in terms:
        level, carried = excite(flat, beta)
        intensity += alpha * beta * level
        expected += alpha * (triggered_share(flat, beta).sum() + carried.sum())
    return jnp.log(intensity).sum() - expected


def exp_log_likelihood(values: Values, flat: FlatCohort) -> jax.Array:
    return _hawkes_log_likelihood(flat, values["mu"], (values["alpha"], values["beta"]))


def exp_target(cohort: Cohort) -> Target:
    flat = flatten(cohort)
    start = {"mu": onset_rate(flat) / 2, "alpha": 0.5, "beta": 0.5 / typical_gap(flat)}
    return from_priors(FAMILIES["exp"].priors, exp_log_likelihood, flat, start)


def _exp2_log_likelihood(values: Values, flat: FlatCohort) -> jax.Array:
    fast, slow = (values["alpha0"], values["beta0"]), (values["alpha1"], values["beta1"])
    return _hawkes_log_likelihood(flat, values["mu"], fast, slow)


def _ordered_decays(drawn: Values) -> Values:
    return {name: value for name, value in drawn.items() if name != "c"} | {
        "beta1": drawn["c"] * drawn["beta0"]
    }


def exp2_target(cohort: Cohort) -> Target:
    flat = flatten(cohort)
    # Below about this `c`, the slow term's offspring mostly fall after the session's end.
    unseen = min(2 * typical_gap(flat) / max(float(flat.remaining.mean()), 1e-9), 0.1)

    def straighten(vector: jax.Array, _: FlatCohort) -> jax.Array:
        """Data fix the total excitation and its mean decay far better than their split between the terms."""
        log_mu, log_total, log_decay, split, logit_c = vector
        fast, c = jax.nn.sigmoid(split), jax.nn.sigmoid(logit_c)
        log_alpha0 = log_total + jax.nn.log_sigmoid(split)
        log_alpha1 = log_total + jax.nn.log_sigmoid(-split) + jnp.log1p(unseen / c)
        log_beta0 = log_decay - jnp.log(fast + (1 - fast) * (c + unseen))
        return jnp.stack([log_mu, log_alpha0, log_beta0, log_alpha1, logit_c])

    start = {
        "mu": onset_rate(flat) / 2,
        "alpha0": 0.6,
        "beta0": 0.5 / typical_gap(flat),
        "alpha1": 1.0,
        "c": 0.2,
    }
    return from_priors(
        FAMILIES["exp2"].priors, _exp2_log_likelihood, flat, start, _ordered_decays, straighten
    )


class _PowerlawData(NamedTuple):
    """With the decay rates fixed, the recursion runs once and each likelihood is a matrix product."""

    rates: Floats
    step: float
    levels: Floats  # [term, onset]
    reaches: Floats  # [term]: the integral of its levels over all sessions
    minutes: float


def _powerlaw_point(position: Values, data: _PowerlawData) -> tuple[Values, jax.Array, jax.Array]:
    """The parameters, the kernel's jumps and the log prior.

    The data fix the number of triggered onsets, which leaves `k` on a thin, curved ridge over `c` and `p`.
    So the sampler moves that number, and `k` follows, bent softly under its prior's upper limit.
    """
    values, log_prior = constrain(_POWERLAW_PRIORS, position["shared"])
    c, p = values["c"], values["p"]
    unit_jumps = data.step * jnp.exp(p * jnp.log(data.rates) - c * data.rates - gammaln(p))
    unit_share = unit_jumps @ data.reaches / data.levels.shape[1]
    unbent = _BEND * (position["shared"][-1] - jnp.log(_LARGEST_K * unit_share + 1e-300))
    log_fraction = jax.nn.log_sigmoid(unbent) / _BEND
    k = _LARGEST_K * jnp.exp(log_fraction)
    return values | {"k": k}, k * unit_jumps, log_prior + log_fraction + jax.nn.log_sigmoid(-unbent)


def _powerlaw_log_density(position: Values, data: _PowerlawData) -> jax.Array:
    values, jumps, log_prior = _powerlaw_point(position, data)
    expected = values["mu"] * data.minutes + jumps @ data.reaches
    return log_prior + jnp.log(values["mu"] + jumps @ data.levels).sum() - expected


def powerlaw_target(cohort: Cohort) -> Target:
    flat = flatten(cohort)
    longest_lag = flat.stays.longest if flat.stays else float(flat.durations.max())
    rates, step = decay_grid(_C_RANGE, _P_RANGE, _POWERLAW_TOLERANCE, longest_lag)
    reaches = np.array([-np.expm1(-rate * flat.remaining).sum() / rate for rate in rates])
    at_onsets: list[Floats] = []
    for session, carried in carried_levels(observed_cohort(cohort), rates[:, None]):
        at_onsets += excitation_levels(session.onsets, rates, carried=carried[:, 0])
        reaches -= carried[:, 0] * np.expm1(-rates * session.duration) / rates
    levels = np.array(at_onsets)
    start = {"mu": onset_rate(flat) / 2, "c": min(2 * typical_gap(flat), 2.0), "p": 1.7}
    return Target(
        start={"shared": np.append(unconstrain(_POWERLAW_PRIORS, start), np.log(0.5))},
        log_density=_powerlaw_log_density,
        parameters=lambda position, data: _powerlaw_point(position, data)[0],
        data=_PowerlawData(rates, step, np.ascontiguousarray(levels.T), reaches, float(flat.durations.sum())),
    )
