"""The posterior of `contextual`. Patients' and sessions' effects are standardised as in `personal`."""

from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from numpy.typing import NDArray

from inference.cohort import Cohort, observed_cohort
from inference.families.base import Floats
from inference.families.contextual import CUE_BLUR, CUE_LAGS, FAMILY, STEP_MIN, WAVES
from inference.fitting import by_hand, drift, laplace
from inference.fitting.design import STEPS, Design, choose_names, design_of
from inference.fitting.drift import Calendar, Walk, calendar_of
from inference.fitting.flat import flatten, onset_rate, typical_gap
from inference.fitting.intensity import History, Intensity, history_of, log_likelihood
from inference.fitting.personal import Evidence, kernel_values, standardised, straighten_decays
from inference.fitting.target import Target, Values, constrain, jit, unconstrain

# The context's priors. A cue's onsets are its scale times a squared standard normal, which is a gamma of
# shape 1/2: most likely none, and with no edge at 0 for the sampler to run along.
_CUE_SHARE = 0.3
_LOG_RELATIVE_CUE_LAG = (0.5, 1.2)
_SD_LOG_STATE_RATIO = 0.7
_SD_LOG_LEVEL_RATIO = 0.4
# Sparse onsets can excite each other over many sessions, so the slow term may last this many gaps too.
_LASTING_GAPS = 20
# Undated sessions say nothing of the hour, and its prior alone should not spread later forecasts.
_UNSEEN_HOURS = 0.01
# Keeps the logarithm finite for a session that lasted no time.
_LEAST_EXPOSURE = 1e-9

# Until the effects are standardised, the spreads have no useful mode.
_HELD_AT_START = {"sd_baseline": 1.0, "sd_excitation": 0.7, "sd_session": 0.5, "atanh_correlation": 0.0}
# A fast drift can pass for the sessions' own spread, at a narrow mode that is a poor guide to the posterior.
_HELD_THROUGHOUT = ("log_typical_drift", "logit_drift_power")
_MEDIANS = {"log_relative_mu": "sd_baseline", "logit_alpha": "sd_excitation"}
_ROUNDS = 3
_index = list(FAMILY.priors).index
_WAVES = np.array(list(WAVES.values()))


class _Data(NamedTuple):
    design: Design
    calendar: Calendar
    patient: NDArray[np.intp]  # of each session
    rate: float
    gap: float
    duration: float  # of the mean session
    hour_scale: float
    cue_scales: Floats
    state_sds: Floats
    level_sds: Floats
    origin: Floats  # the shared parameters are `origin + axes @ position`
    axes: Floats
    excitation_evidence: Evidence  # of each patient
    baseline_evidence: Evidence  # of each patient's mean log baseline over `rate`, were there no drift
    drift_shares: Floats  # of the drift's variance, that is left in each patient's mean
    count_evidence: Evidence  # of the log of the onsets that each session's baseline is expected to bring


class _Shared(NamedTuple):
    values: Values
    log_prior: jax.Array
    log_ratios: jax.Array  # of the states, then the levels
    hours: jax.Array  # the ratio in each step


class _Point(NamedTuple):
    log_density: jax.Array  # but for what `_sessions` adds
    logits: jax.Array  # of each patient's branching factor
    walk: Walk
    intensity: Intensity  # before the sessions' departures


class _Sessions(NamedTuple):
    log_density: float
    slopes: tuple[Walk, Intensity]
    log_baselines: Floats
    curvatures: Floats


def contextual_target(cohort: Cohort) -> Target:
    cohort = observed_cohort(cohort)
    flat, vocabulary = flatten(cohort), choose_names(cohort)
    design, names = design_of(cohort, vocabulary), vocabulary.names
    patients, patient = np.unique([session.patient_id for session in cohort], return_inverse=True)
    start = {name: prior.arguments[0] for name, prior in FAMILY.priors.items()}
    start |= _HELD_AT_START | dict.fromkeys(_MEDIANS, 0.0)
    cues, lasting = len(names["cue"]), len(names["state"]) + len(names["level"])
    origin = np.concatenate([unconstrain(FAMILY.priors, start), np.ones(cues), np.zeros(cues + lasting)])
    data = _Data(
        design,
        calendar_of(cohort),
        patient,
        onset_rate(flat),
        typical_gap(flat),
        float(flat.durations.mean()),
        1.0 if design.stretch_clocks.any() else _UNSEEN_HOURS,
        _CUE_SHARE * np.minimum(1, len(flat.times) / design.cue_counts),
        np.full(len(names["state"]), _SD_LOG_STATE_RATIO),
        np.full(len(names["level"]), _SD_LOG_LEVEL_RATIO),
        origin,
        np.eye(len(origin)),
        Evidence(*np.zeros((2, len(patients)))),
        Evidence(*np.zeros((2, len(patients)))),
        np.ones(len(patients)),
        Evidence(*np.zeros((2, len(cohort)))),
    )
    sessions = partial(_sessions, history_of(cohort, flat), data.calendar.order)
    means, sds = np.reshape(list(vocabulary.scales.values()), (-1, 2)).T
    return Target(
        start={"shared": np.zeros(len(origin)), "effects": np.zeros(len(patients) + len(cohort))},
        log_density=lambda position, data: _log_density(sessions, position, data)[0],
        parameters=lambda position, data: _shared(position["shared"], data).values,
        data=_whitened(sessions, data),
        labels={kind: own for kind, own in names.items() if own},
        constants={"level_mean": means, "level_sd": sds} if names["level"] else {},
        whitened=True,
    )


def _shared(position: jax.Array, data: _Data) -> _Shared:
    vector = data.origin + data.axes @ position
    sizes = [len(FAMILY.priors), len(data.cue_scales), len(data.cue_scales), len(data.state_sds)]
    scalars, cue_roots, cue_lags, states, levels = jnp.split(vector, np.cumsum(sizes))
    scalars, log_volume = _with_medians(straighten_decays(scalars), data)
    drawn, log_prior = constrain(FAMILY.priors, scalars)
    waves = data.hour_scale * jnp.stack([drawn[name] for name in WAVES])
    hours = jnp.exp(waves @ _WAVES)
    usual = hours @ data.design.step_shares
    mean_log_lag, sd_log_lag = _LOG_RELATIVE_CUE_LAG
    lags = data.gap * jnp.exp(mean_log_lag + sd_log_lag * cue_lags)
    widths = _cue_widths(lags, data)
    cue_roots *= widths
    log_volume += jnp.log(widths).sum()
    log_prior += log_volume - (jnp.concatenate([cue_roots, cue_lags, states, levels]) ** 2).sum() / 2
    of_context: dict[str, Any] = {
        "cue_onsets": data.cue_scales * cue_roots**2,
        "cue_lag": lags,
        "state_ratio": jnp.exp(data.state_sds * states),
        "level_ratio": jnp.exp(data.level_sds * levels),
    }
    power = jax.nn.sigmoid(drawn["logit_drift_power"])
    values = {
        **kernel_values(drawn, data.rate, data.gap),
        "daily_drift": jnp.exp(drawn["log_typical_drift"]) / data.calendar.typical_days**power,
        "drift_power": power,
        **dict(zip(WAVES, waves, strict=True)),
        "hour_centre": jnp.log(usual),
        **{name: vector for name, vector in of_context.items() if vector.size},
    }
    log_ratios = jnp.concatenate([data.state_sds * states, data.level_sds * levels])
    return _Shared(values, log_prior + _fading(values["beta1"], data), log_ratios, hours / usual)


def _fading(slow_decay: jax.Array, data: _Data) -> jax.Array:
    """A log prior against excitation that outlasts a session.

    That is the drift's to explain. Were both free to, chains would seldom cross between the two accounts.
    """
    return -((slow_decay * jnp.maximum(data.duration, _LASTING_GAPS * data.gap)) ** -2) / 2


def _with_medians(scalars: jax.Array, data: _Data) -> tuple[jax.Array, jax.Array]:
    """Standardises the median patient, whom a few patients fix only as far as patients are alike."""
    log_volume = jnp.zeros(())
    for (median, spread), (precision, pull) in zip(
        _MEDIANS.items(), (data.baseline_evidence, data.excitation_evidence), strict=True
    ):
        dilution = 1 + jnp.exp(2 * scalars[_index(spread)]) * precision
        mean, sd = FAMILY.priors[median].arguments
        total = sd**-2 + (precision / dilution).sum()
        centre = (mean / sd**2 + (pull / dilution).sum()) / total
        scalars = scalars.at[_index(median)].set(centre + scalars[_index(median)] / jnp.sqrt(total))
        log_volume -= jnp.log(total) / 2
    return scalars, log_volume


def _cue_widths(lags: jax.Array, data: _Data) -> jax.Array:
    """About how far the root of a cue that does nothing can stray, which is the sampler's unit for it.

    A slow cue looks like the baseline, and is harder to rule out. In fixed units that would be a funnel.
    """
    information = data.design.cue_counts / (2 * lags * data.rate * (1 + 2 * lags / data.duration) ** 2)
    return jnp.asarray(1 + data.cue_scales**2 * information) ** -0.25


def _exposures(shared: _Shared, data: _Data) -> jax.Array:
    """For each session, the integral of the ratio that the hour, states and levels give its baseline."""
    design, hours = data.design, shared.hours
    steps = design.stretch_clocks.astype(int)
    days, step = jnp.divmod(steps, STEPS)
    passed = days * hours.sum() + jnp.cumsum(hours)[step] + (design.stretch_clocks - steps - 1) * hours[step]
    minutes = STEP_MIN * (passed[1] - passed[0]) + design.undated_minutes
    weighted = minutes * jnp.exp(design.stretch_values @ shared.log_ratios)
    return jax.ops.segment_sum(weighted, design.stretch_sessions, len(data.patient), indices_are_sorted=True)


def _cues(values: Values, design: Design) -> tuple[jax.Array, jax.Array]:
    """The intensity that cues add at each onset, and the onsets that they are expected to bring in all."""
    if "cue_onsets" not in values:
        return jnp.zeros(len(design.onset_steps)), jnp.zeros(())
    distances = (jnp.log(values["cue_lag"][:, None] / CUE_LAGS) / CUE_BLUR) ** 2 / 2
    by_lag = (values["cue_onsets"][:, None] * jax.nn.softmax(-distances, axis=1)).reshape(-1)
    return jnp.matmul(design.cue_intensities, by_lag), jnp.matmul(design.cue_reaches, by_lag)


def _patients(
    scores: jax.Array, v: Values, drift_variance: jax.Array, data: _Data
) -> tuple[jax.Array, jax.Array, jax.Array]:
    """Each patient's logit branching factor and long-run log baseline, and the log density of the scores."""
    usual = jax.scipy.special.logit(v["alpha"])
    slope = v["correlation"] * v["sd_baseline"] / v["sd_excitation"]
    intercept = jnp.log(v["mu"]) - slope * usual
    # Through the correlation, a patient's baselines speak of their branching factor too.
    relative = intercept - jnp.log(data.rate)
    own, (precision, pull) = data.excitation_evidence, data.baseline_evidence
    passed = slope / (1 + drift_variance * data.drift_shares * precision)
    evidence = Evidence(
        own.precision + passed * slope * precision, own.pull + passed * (pull - precision * relative)
    )
    logits, log_density = standardised(scores, usual, v["sd_excitation"], evidence)
    return logits, intercept + slope * logits, log_density


def _point(position: Values, data: _Data) -> _Point:
    shared, design, calendar = _shared(position["shared"], data), data.design, data.calendar
    v, exposures = shared.values, _exposures(shared, data)
    patient_scores, session_scores = jnp.split(position["effects"], [len(data.excitation_evidence.pull)])
    drift_variance = v["sd_baseline"] ** 2 * (1 - v["correlation"] ** 2)
    logits, means, patient_prior = _patients(patient_scores, v, drift_variance, data)
    means = means[data.patient]
    waited = calendar.days > 0
    drifts = v["daily_drift"] * waited * jnp.exp(v["drift_power"] * jnp.log(calendar.days + ~waited))
    precision, pull = data.count_evidence
    walk: Any = (
        session_scores,
        pull - precision * (means + jnp.log(exposures + _LEAST_EXPOSURE)),
        calendar.follows * jnp.exp(-drifts),
        jnp.stack([drift_variance, v["sd_session"] ** 2]),
    )
    cued, brought = _cues(v, design)
    intensity: Any = (
        means,
        exposures,
        jax.nn.sigmoid(logits)[data.patient],
        jnp.append(shared.hours, 1.0)[design.onset_steps] * jnp.exp(design.onset_values @ shared.log_ratios),
        cued,
        jnp.stack([v["fast_share"], v["beta0"], v["beta1"]]),
    )
    return _Point(shared.log_prior + patient_prior - brought, logits, Walk(*walk), Intensity(*intensity))


def _sessions(
    history: History, order: NDArray[np.intp], inputs: tuple[Walk, Intensity], precisions: Floats
) -> _Sessions:
    """The density of the sessions' scores and onsets."""
    walk, intensity = inputs
    departures, log_prior, workings = drift.departures(order, precisions, *walk)
    log_baselines = intensity.log_baselines + departures
    of_onsets, slopes, curvatures = log_likelihood(history, log_baselines, *intensity[1:])
    in_walk = drift.slopes(order, precisions, *walk, workings, slopes[0])
    return _Sessions(log_prior + of_onsets, (Walk(*in_walk), Intensity(*slopes)), log_baselines, curvatures)


def _log_density(sessions: partial[_Sessions], position: Values, data: _Data) -> tuple[jax.Array, _Point]:
    point = _point(position, data)
    of_sessions = by_hand.term(
        lambda *arguments: sessions(*arguments)[:2],
        (point.walk, point.intensity),
        data.count_evidence.precision,
    )
    return point.log_density + of_sessions, point


def _with_evidence(sessions: partial[_Sessions], point: _Point, data: _Data) -> _Data:
    """Each effect's slope and curvature at this point."""
    _, (_, slopes), log_baselines, curvatures = sessions(
        (point.walk, point.intensity), np.asarray(data.count_evidence.precision)
    )

    def around(effect: Floats, slope: Floats, precision: Floats) -> tuple[Floats, Floats]:
        return precision, slope + precision * effect

    def by_patient(of_sessions: Floats) -> Floats:
        return np.bincount(data.patient, of_sessions).astype(np.float64)

    in_logit = point.intensity.branchings * (1 - point.intensity.branchings)
    of_logits = by_patient(in_logit * slopes.branchings), by_patient(in_logit**2 * curvatures[1])
    precision, pull = around(log_baselines, slopes.log_baselines, np.maximum(curvatures[0], 0.0))
    dilution = 1 + point.walk.variances[1] * precision
    renewals = by_patient(data.calendar.follows * (1 - point.walk.kept) / (1 + point.walk.kept))
    return data._replace(
        excitation_evidence=Evidence(*around(np.asarray(point.logits), *of_logits)),
        baseline_evidence=Evidence(
            by_patient(precision / dilution), by_patient((pull - precision * np.log(data.rate)) / dilution)
        ),
        drift_shares=1 / (1 + renewals),
        count_evidence=Evidence(
            precision, pull + precision * np.log(point.intensity.exposures + _LEAST_EXPOSURE)
        ),
    )


def _whitened(sessions: partial[_Sessions], data: _Data) -> _Data:
    """Coordinates in which the posterior is close to a standard normal.

    Each round finds the mode, and standardises the effects there. That all but integrates them out, so from
    the second round on the spreads have a mode too.
    """
    count, effects = len(data.origin), len(data.excitation_evidence.pull) + len(data.patient)

    def at_vector(vector: jax.Array, data: _Data) -> tuple[jax.Array, _Point]:
        return _log_density(sessions, {"shared": vector[:count], "effects": vector[count:]}, data)

    evaluate = jit(jax.value_and_grad(at_vector, has_aux=True))

    def density(on_device: _Data, vector: Floats) -> tuple[float, Floats]:
        (value, _), slopes = evaluate(vector, on_device)
        return float(value), np.asarray(slopes)

    start, scales = np.zeros(count + effects), np.ones(count + effects)
    scales[:count] = len(data.design.onset_steps) ** -0.25
    scales[[_index(name) for name in _HELD_AT_START]] = 0
    free = ~np.isin(np.arange(count), [_index(name) for name in _HELD_THROUGHOUT])
    for _ in range(_ROUNDS):
        data = data._replace(axes=data.axes * free[:, None])
        on_device = jax.device_put(data)
        mode = laplace.climb(partial(density, on_device), start, scales)
        (_, point), _ = evaluate(mode, on_device)
        data = _with_evidence(sessions, jax.tree.map(np.array, point), data)
        origin = data.origin + data.axes @ mode[:count]
        origin[[_index(name) for name in _MEDIANS]] = 0
        data = data._replace(origin=origin, axes=np.eye(count))
        curvature = laplace.curvature(partial(density, jax.device_put(data)), start, count)
        data, scales = data._replace(axes=laplace.axes_of(curvature)), np.ones_like(scales)
    return data
