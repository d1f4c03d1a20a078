"""The posterior of `contextual`. Patients' and sessions' effects are standardised as in `personal`."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

from inference.cohort import Cohort
from inference.families.base import Floats
from inference.families.contextual import CUE_BLUR, CUE_LAGS, FAMILY, STEP_MIN, WAVES
from inference.fitting.design import STEPS, Design, choose_names, design_of
from inference.fitting.drift import Lanes, departures, lanes_of
from inference.fitting.flat import FlatCohort, flatten, onset_rate, typical_gap
from inference.fitting.personal import (
    Evidence,
    kernel_values,
    self_excitation,
    standardised,
    straighten_decays,
)
from inference.fitting.target import Target, Values, constrain, jit, unconstrain

# The context's priors. A cue's onsets are its scale times a squared standard normal, which is a gamma of
# shape 1/2: most likely none, and with no edge at 0 for the sampler to run along.
_CUE_SHARE = 0.3
_LOG_RELATIVE_CUE_LAG = (0.5, 1.2)
_SD_LOG_STATE_RATIO = 0.7
_SD_LOG_LEVEL_RATIO = 0.4
# Undated sessions say nothing of the hour, and its prior alone should not spread later forecasts.
_UNSEEN_HOURS = 0.01

_HELD_AT_START = {
    "sd_baseline": 1.0,
    "sd_excitation": 0.7,
    "sd_session": 0.5,
    "atanh_correlation": 0.0,
    "log_relative_drift": 1.0,
}
_WAVES = np.array(list(WAVES.values()))


class _Data(NamedTuple):
    flat: FlatCohort
    design: Design
    lanes: Lanes
    patient: NDArray[np.intp]  # of each session
    rate: float
    gap: float
    hour_scale: float
    cue_scales: Floats
    state_sds: Floats
    level_sds: Floats
    excitation_evidence: Evidence  # of each patient
    count_evidence: Evidence  # of each session's log baseline times its mean ratio


class _Shared(NamedTuple):
    values: Values
    log_prior: jax.Array
    log_ratios: jax.Array  # of the states, then the levels
    log_hours: jax.Array  # of each step


class _Point(NamedTuple):
    shared: _Shared
    log_prior: jax.Array
    logits: jax.Array  # of each patient's branching factor
    log_baselines: jax.Array  # of each session
    log_mean_ratios: jax.Array  # of each session


def contextual_target(cohort: Cohort) -> Target:
    flat, vocabulary = flatten(cohort), choose_names(cohort)
    design, names = design_of(cohort, vocabulary), vocabulary.names
    patients, patient = np.unique([session.patient_id for session in cohort], return_inverse=True)
    data = _Data(
        flat,
        design,
        lanes_of(cohort),
        patient,
        onset_rate(flat),
        typical_gap(flat),
        1.0 if design.stretch_clocks.any() else _UNSEEN_HOURS,
        _CUE_SHARE * np.minimum(1, len(flat.times) / design.cue_counts),
        np.full(len(names["state"]), _SD_LOG_STATE_RATIO),
        np.full(len(names["level"]), _SD_LOG_LEVEL_RATIO),
        *(Evidence(np.zeros(count), np.zeros(count)) for count in (len(patients), len(cohort))),
    )
    mode, (excitation_evidence, count_evidence) = _rough_mode(data)
    means, sds = np.reshape(list(vocabulary.scales.values()), (-1, 2)).T
    return Target(
        start={"shared": mode["shared"], "effects": np.zeros_like(mode["effects"])},
        log_density=_log_density,
        parameters=lambda position, data: _shared(position["shared"], data).values,
        data=data._replace(excitation_evidence=excitation_evidence, count_evidence=count_evidence),
        labels={kind: own for kind, own in names.items() if own},
        constants={"level_mean": means, "level_sd": sds} if names["level"] else {},
    )


def _shared(vector: jax.Array, data: _Data) -> _Shared:
    sizes = [len(FAMILY.priors), len(data.cue_scales), len(data.cue_scales), len(data.state_sds)]
    scalars, cue_roots, cue_lags, states, levels = jnp.split(vector, np.cumsum(sizes))
    drawn, log_prior = constrain(FAMILY.priors, straighten_decays(scalars))
    waves = data.hour_scale * jnp.stack([drawn[name] for name in WAVES])
    log_hours = waves @ _WAVES
    centre = jnp.log(jnp.exp(log_hours) @ data.design.step_shares)
    mean_log_lag, sd_log_lag = _LOG_RELATIVE_CUE_LAG
    of_context = {
        "cue_onsets": data.cue_scales * cue_roots**2,
        "cue_lag": data.gap * jnp.exp(mean_log_lag + sd_log_lag * cue_lags),
        "state_ratio": jnp.exp(data.state_sds * states),
        "level_ratio": jnp.exp(data.level_sds * levels),
    }
    values = {
        **kernel_values(drawn, data.rate, data.gap),
        "drift_days": data.lanes.typical_stay * jnp.exp(drawn["log_relative_drift"]),
        **dict(zip(WAVES, waves, strict=True)),
        "hour_centre": centre,
        **{name: vector for name, vector in of_context.items() if vector.size},
    }
    log_ratios = jnp.concatenate([data.state_sds * states, data.level_sds * levels])
    return _Shared(values, log_prior - (vector[sizes[0] :] ** 2).sum() / 2, log_ratios, log_hours - centre)


def _log_mean_ratios(shared: _Shared, data: _Data) -> jax.Array:
    """For each session, of the ratio that the hour, states and levels give its baseline."""
    design, hours = data.design, jnp.exp(shared.log_hours)
    days, within = jnp.divmod(design.stretch_clocks, STEPS)
    step = within.astype(int)
    passed = days * hours.sum() + (jnp.cumsum(hours) - hours)[step] + (within - step) * hours[step]
    minutes = STEP_MIN * (passed[1] - passed[0]) + design.undated_minutes
    weighted = minutes * jnp.exp(design.stretch_values @ shared.log_ratios)
    exposures = jax.ops.segment_sum(
        weighted, design.stretch_sessions, len(data.patient), indices_are_sorted=True
    )
    # A session that lasted no time has no stretch.
    empty = data.flat.durations == 0
    return jnp.log((exposures + empty) / (data.flat.durations + empty))


def _point(position: Values, data: _Data) -> _Point:
    shared = _shared(position["shared"], data)
    v, log_mean_ratios = shared.values, _log_mean_ratios(shared, data)
    patient_scores, session_scores = jnp.split(position["effects"], [len(data.excitation_evidence.pull)])
    usual_logit = jax.scipy.special.logit(v["alpha"])
    logits, patient_prior = standardised(
        patient_scores, usual_logit, v["sd_excitation"], data.excitation_evidence
    )
    leanings = v["correlation"] * v["sd_baseline"] * (logits - usual_logit) / v["sd_excitation"]
    means = jnp.log(v["mu"]) + leanings[data.patient]
    precision, pull = map(jnp.asarray, data.count_evidence)
    found, session_prior = departures(
        data.lanes,
        session_scores,
        (precision, pull - precision * (means + log_mean_ratios)),
        v["sd_baseline"] * jnp.sqrt(1 - v["correlation"] ** 2),
        v["drift_days"],
        v["sd_session"],
    )
    return _Point(
        shared, shared.log_prior + patient_prior + session_prior, logits, means + found, log_mean_ratios
    )


def _cues(values: Values, design: Design) -> tuple[jax.Array, jax.Array]:
    """The intensity that cues add at each onset, and the onsets that they are expected to bring in all."""
    if "cue_onsets" not in values:
        return jnp.zeros(()), jnp.zeros(())
    distances = (jnp.log(values["cue_lag"][:, None] / CUE_LAGS) / CUE_BLUR) ** 2 / 2
    by_lag = (values["cue_onsets"][:, None] * jax.nn.softmax(-distances, axis=1)).reshape(-1)
    return design.cue_intensities @ by_lag, design.cue_reaches @ by_lag


def _log_density_and_evidence(position: Values, data: _Data) -> tuple[jax.Array, tuple[Evidence, Evidence]]:
    """The evidence is each effect's slope and curvature, from the shares of each onset's intensity."""
    point, flat, design = _point(position, data), data.flat, data.design
    values, _, log_ratios, log_hours = point.shared
    alpha = jax.nn.sigmoid(point.logits)
    level, triggered, carried = self_excitation(values, flat)
    excited = alpha[data.patient][flat.session] * level
    log_ratio = jnp.append(log_hours, 0.0)[design.onset_steps] + design.onset_values @ log_ratios
    baseline = jnp.exp(point.log_baselines[flat.session] + log_ratio)
    cued, brought = _cues(values, design)
    intensity = baseline + excited + cued

    def by_session(at_onsets: jax.Array) -> jax.Array:
        return jax.ops.segment_sum(at_onsets, flat.session, len(data.patient), indices_are_sorted=True)

    def by_patient(of_sessions: jax.Array) -> jax.Array:
        return jax.ops.segment_sum(of_sessions, data.patient, len(alpha))

    log_rates = point.log_baselines + point.log_mean_ratios
    spontaneous = jnp.exp(log_rates) * flat.durations
    offspring = alpha[data.patient] * (by_session(triggered) + carried)
    log_likelihood = jnp.log(intensity).sum() - spontaneous.sum() - offspring.sum() - brought

    own, follows = baseline / intensity, excited / intensity
    of_patients = (1 - alpha) ** 2 * by_patient(by_session(follows**2))
    of_sessions = jnp.maximum(spontaneous - by_session(own * (1 - own)), 0.0)
    return point.log_prior + log_likelihood, (
        Evidence(
            of_patients,
            (1 - alpha) * by_patient(by_session(follows) - offspring) + of_patients * point.logits,
        ),
        Evidence(of_sessions, by_session(own) - spontaneous + of_sessions * log_rates),
    )


def _log_density(position: Values, data: _Data) -> jax.Array:
    return _log_density_and_evidence(position, data)[0]


def _rough_mode(data: _Data) -> tuple[dict[str, Floats], tuple[Evidence, Evidence]]:
    """The mode with the spreads held fixed, and the evidence there. Left free, they have no useful mode."""
    start = {name: prior.arguments[0] for name, prior in FAMILY.priors.items()} | _HELD_AT_START
    cues, lasting = len(data.cue_scales), len(data.state_sds) + len(data.level_sds)
    shared = np.concatenate([unconstrain(FAMILY.priors, start), np.full(cues, 0.5), np.zeros(cues + lasting)])
    effects = np.zeros(len(data.excitation_evidence.pull) + len(data.patient))
    held = np.isin(np.arange(len(shared)), [list(FAMILY.priors).index(name) for name in _HELD_AT_START])
    reach = np.where(held, 0, 8)

    def position(vector: jax.Array) -> Values:
        return {"shared": vector[: len(shared)], "effects": vector[len(shared) :]}

    on_device = jax.device_put(data)
    evaluate = jit(
        jax.value_and_grad(lambda x, data: _log_density_and_evidence(position(x), data), has_aux=True)
    )

    def objective(vector: Floats) -> tuple[float, Floats]:
        (density, _), slopes = evaluate(vector, on_device)
        return -float(density) / len(data.flat.times), -np.asarray(slopes) / len(data.flat.times)

    bounds = [*zip(shared - reach, shared + reach, strict=True), *[(-12, 12)] * len(effects)]
    found = minimize(
        objective,
        np.append(shared, effects),
        jac=True,
        method="L-BFGS-B",
        bounds=bounds,
        options={"maxiter": 500},
    )
    (_, evidence), _ = evaluate(found.x, on_device)
    return {name: np.asarray(vector) for name, vector in position(found.x).items()}, evidence
