"""Session likelihoods and compensators of `personal`, whose session baselines are not stored."""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from inference.cohort import Cohort, ObservedSession
from inference.compiled import compiled
from inference.families.base import Floats
from inference.families.personal import patient_columns, shape
from inference.online.engine import Memory
from inference.online.personal import PersonalEngine
from inference.posterior import Posterior

# A trapezoid rule whose nodes spread out in the tails, as a skewed posterior needs.
_STEP = 0.25
_NODES = np.sinh(np.arange(-14, 15) * _STEP)

_engine = lru_cache(maxsize=1)(PersonalEngine)


def session_log_likelihoods(posterior: Posterior, cohort: Cohort) -> Floats:
    """For a fitted patient, given each draw of their effects.

    For any other, the predictive density given their earlier sessions in the cohort, the same for all draws.
    """
    columns = patient_columns(posterior.draws, posterior.labels)
    memories: dict[str, Memory] = {}
    result = np.empty((posterior.size, len(cohort)))
    for index, session in enumerate(cohort):
        if session.patient_id in columns:
            result[:, index] = _given_effects(posterior, columns[session.patient_id], session)
            continue
        engine = _engine(posterior)
        memory = memories.get(session.patient_id) or engine.first_memory(session.patient_id)
        state = engine.start(memory, session.session_id)
        for at, behavior in zip(session.onsets, session.behaviors, strict=True):
            state = engine.observe(state, at, behavior)
        result[:, index] = engine.log_evidence(state, session.duration)
        memories[session.patient_id] = engine.finish(state, session.duration)
    return result


def predictive_hazards(posterior: Posterior, session: ObservedSession) -> Iterator[float]:
    """The hazard of the wait for each onset, then for the session's end, under the effects known by then."""
    engine = _engine(posterior)
    state, since = engine.start(engine.first_memory(session.patient_id), session.session_id), 0.0
    for at, behavior in zip(session.onsets, session.behaviors, strict=True):
        yield engine.log_evidence(state, since) - engine.log_evidence(state, at)
        state, since = engine.observe(state, at, behavior), at
    yield engine.log_evidence(state, since) - engine.log_evidence(state, session.duration)


def _given_effects(posterior: Posterior, column: int, session: ObservedSession) -> Floats:
    draws = posterior.draws
    jumps, rates = shape(draws)
    return _integrate_baseline(
        np.log(draws["patient_mu"][:, column]),
        np.maximum(draws["sd_session"], 1e-6),
        jumps * draws["patient_alpha"][:, column],
        rates,
        np.array(session.onsets, np.float64),
        float(session.duration),
    )


@compiled
def _integrate_baseline(
    means: Floats, sds: Floats, jumps: Floats, rates: Floats, onsets: Floats, duration: float
) -> Floats:
    result, excited, logs = np.empty(len(means)), np.empty(len(onsets)), np.empty(len(_NODES))
    for draw in range(len(means)):
        excited[:], triggered = 0.0, 0.0
        for term in range(len(rates)):
            jump, rate, level = jumps[term, draw], rates[term, draw], 0.0
            for index in range(1, len(onsets)):
                level = (level + 1) * math.exp(rate * (onsets[index - 1] - onsets[index]))
                excited[index] += jump * level
            if len(onsets):
                triggered += (
                    jump / rate * (len(onsets) - (level + 1) * math.exp(rate * (onsets[-1] - duration)))
                )
        mode, width = _log_baseline_mode(means[draw], sds[draw], excited, duration)
        for node in range(len(_NODES)):
            point = mode + width * _NODES[node]
            baseline = math.exp(min(point, 200.0))
            logs[node] = _sum_of_logs(baseline, excited) - baseline * duration
            logs[node] += (math.log1p(_NODES[node] ** 2) - ((point - means[draw]) / sds[draw]) ** 2) / 2
        area = np.exp(logs - logs.max()).sum() * _STEP * width / (sds[draw] * math.sqrt(2 * math.pi))
        result[draw] = logs.max() + math.log(area) - triggered
    return result


@compiled
def _log_baseline_mode(mean: float, sd: float, excited: Floats, duration: float) -> tuple[float, float]:
    """The mode and width of the session's log baseline, by damped Newton steps."""
    point, curvature = mean, 1 / sd**2
    for _ in range(60):
        baseline, spontaneous, doubt = math.exp(point), 0.0, 0.0
        for index in range(len(excited)):
            share = baseline / (baseline + excited[index])
            spontaneous += share
            doubt += share * (1 - share)
        curvature = max(baseline * duration - doubt, 0.0) + 1 / sd**2
        step = (spontaneous - baseline * duration - (point - mean) / sd**2) / curvature
        point += min(max(step, -1.0), 0.7)
        if step**2 * curvature < 1e-3:
            break
    return point, 1 / math.sqrt(curvature)


@compiled
def _sum_of_logs(baseline: float, excited: Floats) -> float:
    """Multiplying first saves nearly all of the logarithms."""
    total, product = 0.0, 1.0
    for index in range(len(excited)):
        product *= baseline + excited[index]
        if not 1e-100 < product < 1e100:
            total, product = total + math.log(product), 1.0
    return total + math.log(product)
