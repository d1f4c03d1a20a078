"""Likelihoods and compensators of the families that learn patients, which store no session's baseline."""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from inference.carried import carried_levels
from inference.cohort import Cohort, ObservedSession, observed_cohort
from inference.compiled import compiled
from inference.context import Signal
from inference.evaluation.replay import advance, happenings, opening_states, states_at
from inference.families import FAMILIES
from inference.families.base import Floats
from inference.families.personal import patient_columns, shape
from inference.online.contextual import ContextualEngine
from inference.online.engine import State
from inference.online.personal import PersonalEngine
from inference.posterior import Posterior

# A trapezoid rule whose nodes spread out in the tails, as a skewed posterior needs.
_STEP = 0.25
_NODES = np.sinh(np.arange(-14, 15) * _STEP)

_Learner = PersonalEngine | ContextualEngine


@lru_cache(maxsize=1)
def _engine(posterior: Posterior) -> _Learner:
    return (ContextualEngine if FAMILIES[posterior.family].uses_context else PersonalEngine)(posterior)


def session_log_likelihoods(posterior: Posterior, cohort: Cohort) -> Floats:
    """For a fitted patient, given each draw of their effects.

    For any other, the predictive density given their earlier sessions, the same for all draws.
    """
    columns = patient_columns(posterior.draws, posterior.labels)
    cohort = observed_cohort(cohort)
    fitted = [index for index, session in enumerate(cohort) if session.patient_id in columns]
    others = [index for index, session in enumerate(cohort) if session.patient_id not in columns]
    result = np.empty((posterior.size, len(cohort)))
    carried = carried_levels([cohort[index] for index in fitted], shape(posterior.draws).rates)
    for index, (session, level) in zip(fitted, carried, strict=True):
        result[:, index] = _given_effects(posterior, columns[session.patient_id], session, level)
    if others:
        engine = _engine(posterior)
        openings = _openings(engine, [cohort[index] for index in others])
        for index, (session, opening) in zip(others, openings, strict=True):
            (closing,) = states_at(engine, opening, session, [session.duration])
            result[:, index] = engine.log_evidence(closing, session.duration)
    return result


def compensators(posterior: Posterior, cohort: Cohort) -> Iterator[Floats]:
    """For each session, the running total of its predictive hazards."""
    engine = _engine(posterior)
    for session, opening in _openings(engine, cohort):
        yield np.cumsum(np.maximum(list(_hazards(engine, opening, session)), 0))


def predictive_hazards(posterior: Posterior, session: ObservedSession) -> Iterator[float]:
    """The hazard of the wait for each onset, then for the session's end, under the effects known by then."""
    engine = _engine(posterior)
    ((_, opening),) = _openings(engine, [session])
    return _hazards(engine, opening, session)


def _openings(engine: _Learner, cohort: Cohort) -> Iterator[tuple[ObservedSession, State]]:
    return opening_states(engine, cohort, {session.session_id for session in cohort})


def _hazards(engine: _Learner, state: State, session: ObservedSession) -> Iterator[float]:
    evidence = engine.log_evidence(state, 0.0)
    for at, what in happenings(engine, session):
        before, state = state, advance(engine, state, at, what)
        if not isinstance(what, Signal):
            yield evidence - engine.log_evidence(before, at)
            evidence = engine.log_evidence(state, at)
    yield evidence - engine.log_evidence(state, session.duration)


def _given_effects(posterior: Posterior, column: int, session: ObservedSession, carried: Floats) -> Floats:
    draws = posterior.draws
    jumps, rates = shape(draws)
    return _integrate_baseline(
        np.log(draws["patient_mu"][:, column]),
        np.maximum(draws["sd_session"], 1e-6),
        jumps * draws["patient_alpha"][:, column],
        rates,
        carried,
        np.array(session.onsets, np.float64),
        float(session.duration),
    )


@compiled
def _integrate_baseline(
    means: Floats, sds: Floats, jumps: Floats, rates: Floats, carried: Floats, onsets: Floats, duration: float
) -> Floats:
    result, excited, logs = np.empty(len(means)), np.empty(len(onsets)), np.empty(len(_NODES))
    for draw in range(len(means)):
        excited[:], triggered = 0.0, 0.0
        for term in range(len(rates)):
            jump, rate, level, since = jumps[term, draw], rates[term, draw], carried[term, draw], 0.0
            for index in range(len(onsets)):
                level *= math.exp(rate * (since - onsets[index]))
                excited[index] += jump * level
                level, since = level + 1, onsets[index]
            left = level * math.exp(rate * (since - duration))
            triggered += jump / rate * (carried[term, draw] + len(onsets) - left)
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
