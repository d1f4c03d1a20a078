"""The posterior of `personal`.

One patient may have a thousand onsets and the next none, so neither centred nor non-centred effects sample
well. Each effect is instead standardised by a normal approximation of its own posterior, given the level
above it. The change of variables is exact: a poor approximation costs speed, never accuracy.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

from inference.cohort import Cohort
from inference.families.base import Floats
from inference.families.personal import FAMILY
from inference.fitting.flat import FlatCohort, excite, flatten, onset_rate, triggered_share, typical_gap
from inference.fitting.target import Target, Values, constrain, jit, unconstrain

_START = {
    name: prior.arguments[0] if prior.distribution == "normal" else 0.8
    for name, prior in FAMILY.priors.items()
}
_HELD_AT_START = ("sd_baseline", "sd_excitation", "sd_session", "atanh_correlation")


class Evidence(NamedTuple):
    """A log-likelihood of effects `x`, approximated as `pull * x - precision * x**2 / 2`."""

    precision: jax.Array | Floats
    pull: jax.Array | Floats


class _Data(NamedTuple):
    flat: FlatCohort
    patient: NDArray[np.intp]  # of each session
    rate: float
    gap: float
    excitation_evidence: Evidence  # of each patient
    baseline_evidence: Evidence  # of each session


class _Point(NamedTuple):
    values: Values
    session_baselines: jax.Array
    log_prior: jax.Array


def personal_target(cohort: Cohort) -> Target:
    flat = flatten(cohort)
    patients = sorted({session.patient_id for session in cohort})
    patient = np.searchsorted(patients, [session.patient_id for session in cohort])
    nothing = [Evidence(np.zeros(count), np.zeros(count)) for count in (len(patients), len(cohort))]
    data = _Data(flat, patient, onset_rate(flat), typical_gap(flat), *nothing)
    mode = _rough_mode(data)
    excitation_evidence, baseline_evidence = jit(_evidence_near)(mode, data)
    return Target(
        start={"shared": mode["shared"], "effects": np.zeros_like(mode["effects"])},
        log_density=_log_density,
        parameters=lambda position, data: _point(position, data).values,
        data=data._replace(excitation_evidence=excitation_evidence, baseline_evidence=baseline_evidence),
        labels={"patient": tuple(patients), "session": tuple(session.session_id for session in cohort)},
    )


def standardised(
    scores: jax.Array, mean: jax.Array, sd: jax.Array, evidence: Evidence
) -> tuple[jax.Array, jax.Array]:
    """Effects with a normal prior, and the log density of their scores."""
    narrowing = 1 + sd**2 * evidence.precision
    standard = sd * (evidence.pull - evidence.precision * mean) / narrowing + scores / jnp.sqrt(narrowing)
    return mean + sd * standard, -0.5 * (standard**2 + jnp.log(narrowing)).sum()


def straighten_decays(vector: jax.Array) -> jax.Array:
    """The sampler moves the mean of the two decays, which data fix far better than the fast one."""
    index = list(FAMILY.priors).index
    fast, ratio = (jax.nn.sigmoid(vector[index(name)]) for name in ("logit_fast_share", "logit_decay_ratio"))
    return vector.at[index("log_relative_beta0")].add(-jnp.log(fast + (1 - fast) * ratio))


def kernel_values(drawn: Values, rate: float, gap: float) -> Values:
    """The population's parameters, from what the sampler draws relative to the data."""
    beta0 = jnp.exp(drawn["log_relative_beta0"]) / gap
    return {name: value for name, value in drawn.items() if name in FAMILY.parameters} | {
        "mu": jnp.exp(drawn["log_relative_mu"] + jnp.log(rate)),
        "alpha": jax.nn.sigmoid(drawn["logit_alpha"]),
        "fast_share": jax.nn.sigmoid(drawn["logit_fast_share"]),
        "beta0": beta0,
        "beta1": beta0 * jax.nn.sigmoid(drawn["logit_decay_ratio"]),
        "correlation": jnp.tanh(drawn["atanh_correlation"]),
    }


def self_excitation(values: Values, flat: FlatCohort) -> tuple[jax.Array, jax.Array, jax.Array]:
    """At a branching factor of 1: the excitation at each onset, and what it and each carried past trigger."""
    level = triggered = carried = jnp.zeros(())
    for share, beta in ((values["fast_share"], values["beta0"]), (1 - values["fast_share"], values["beta1"])):
        term_level, term_carried = excite(flat, beta)
        level += share * beta * term_level
        triggered += share * triggered_share(flat, beta)
        carried += share * term_carried
    return level, triggered, carried


def _point(position: Values, data: _Data) -> _Point:
    drawn, log_prior = constrain(FAMILY.priors, straighten_decays(position["shared"]))
    count = len(data.excitation_evidence.pull)
    excitation_scores, baseline_scores, session_scores = jnp.split(position["effects"], [count, 2 * count])
    log_mu = drawn["log_relative_mu"] + jnp.log(data.rate)
    correlation = jnp.tanh(drawn["atanh_correlation"])

    logits, excitation_prior = standardised(
        excitation_scores, drawn["logit_alpha"], drawn["sd_excitation"], data.excitation_evidence
    )
    # A session speaks of its patient's baseline only as far as sessions resemble each other.
    dilution = 1 + drawn["sd_session"] ** 2 * data.baseline_evidence.precision
    pooled = (jax.ops.segment_sum(part / dilution, data.patient, count) for part in data.baseline_evidence)
    log_baselines, baseline_prior = standardised(
        baseline_scores,
        log_mu
        + correlation * drawn["sd_baseline"] * (logits - drawn["logit_alpha"]) / drawn["sd_excitation"],
        drawn["sd_baseline"] / jnp.cosh(drawn["atanh_correlation"]),
        Evidence(*pooled),
    )
    log_sessions, session_prior = standardised(
        session_scores, log_baselines[data.patient], drawn["sd_session"], data.baseline_evidence
    )

    values = kernel_values(drawn, data.rate, data.gap) | {
        "patient_mu": jnp.exp(log_baselines),
        "patient_alpha": jax.nn.sigmoid(logits),
    }
    return _Point(
        values, jnp.exp(log_sessions), log_prior + excitation_prior + baseline_prior + session_prior
    )


def _at_onsets(point: _Point, data: _Data) -> tuple[jax.Array, jax.Array, jax.Array, jax.Array]:
    """For each onset: the baseline, the excitation, and the onsets that it is expected to trigger.

    Then, for each session, those that the onsets carried into it are expected to trigger.
    """
    values, flat = point.values, data.flat
    level, triggered, carried = self_excitation(values, flat)
    of_sessions = values["patient_alpha"][data.patient]
    branching = of_sessions[flat.session]
    return (
        point.session_baselines[flat.session],
        branching * level,
        branching * triggered,
        of_sessions * carried,
    )


def _log_density(position: Values, data: _Data) -> jax.Array:
    point = _point(position, data)
    baseline, excited, triggered, carried = _at_onsets(point, data)
    at_onsets = (jnp.log(baseline + excited) - triggered).sum()
    return point.log_prior + at_onsets - point.session_baselines @ data.flat.durations - carried.sum()


def _rough_mode(data: _Data) -> dict[str, Floats]:
    """The mode with the spreads held fixed. Left free, they have no useful mode."""
    shared = unconstrain(FAMILY.priors, _START)
    effects = np.zeros(2 * len(data.excitation_evidence.pull) + len(data.patient))
    bounds = [
        (x, x) if name in _HELD_AT_START else (x - 8, x + 8)
        for name, x in zip(FAMILY.priors, shared, strict=True)
    ]

    def position(vector: jax.Array) -> Values:
        return {"shared": vector[: len(shared)], "effects": vector[len(shared) :]}

    objective = jit(jax.value_and_grad(lambda vector, data: -_log_density(position(vector), data)))
    found = minimize(
        objective,
        np.append(shared, effects),
        args=(jax.device_put(data),),
        jac=True,
        method="L-BFGS-B",
        bounds=bounds + [(-12, 12)] * len(effects),
        options={"maxiter": 1000},
    )
    return {name: np.asarray(vector) for name, vector in position(found.x).items()}


def _evidence_near(position: Values, data: _Data) -> tuple[Evidence, Evidence]:
    """Each effect's slope and curvature, from the share of each onset that is owed to the baseline."""
    point = _point(position, data)
    baseline, excited, triggered, carried = _at_onsets(point, data)
    spontaneous = baseline / (baseline + excited)

    def by_session(at_onsets: jax.Array) -> jax.Array:
        return jax.ops.segment_sum(at_onsets, data.flat.session, len(data.patient))

    def by_patient(of_sessions: jax.Array) -> jax.Array:
        return jax.ops.segment_sum(of_sessions, data.patient, len(data.excitation_evidence.pull))

    def around(effect: jax.Array, slope: jax.Array, precision: jax.Array) -> Evidence:
        return Evidence(precision, slope + precision * effect)

    alpha = point.values["patient_alpha"]
    expected = point.session_baselines * data.flat.durations
    return around(
        jax.scipy.special.logit(alpha),
        (1 - alpha) * by_patient(by_session(1 - spontaneous - triggered) - carried),
        (1 - alpha) ** 2 * by_patient(by_session((1 - spontaneous) ** 2)),
    ), around(
        jnp.log(point.session_baselines),
        by_session(spontaneous) - expected,
        jnp.maximum(expected - by_session(spontaneous * (1 - spontaneous)), 0.0),
    )
