"""Simulated stays on a round-the-clock ward, with context. None of this is clinical data.

A baseline drifts from day to day and follows the hour, states multiply it, cues bring onsets, and each onset
brings more. Responses follow bursts and change nothing, so that a summary can be checked for crediting them.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.special import expit

from inference.families.base import Floats

MINUTES_PER_DAY = 1440
BASELINE_PER_HOUR = 0.1
_PATIENT_SD, _DRIFT_SD, _DRIFT_PERSISTENCE = 0.7, 0.5, 0.85
_HOUR_SWING = 0.7  # of the baseline's logarithm, which peaks at 18:00
_MOST_BRANCHING = 0.85
FAST_SHARE, FAST_LAG_MIN, SLOW_LAG_MIN = 0.7, 1.25, 9.0
_WAKING = (7 * 60, 21 * 60)
_RESPONSES = ("redirection", "break", "quiet-room")


class _Cue(NamedTuple):
    per_day: float
    onsets_brought: float
    mean_lag_min: float


class _State(NamedTuple):
    share_of_days: float
    earliest_min: int
    latest_min: int
    length_min: int
    ratio: float


CUES = {"pacing": _Cue(2, 0.5, 6), "demand": _Cue(6, 0.12, 3), "transition": _Cue(3, 0, 1)}
STATES = {"school": _State(5 / 7, 9 * 60, 13 * 60, 150, 2), "visit": _State(0.5, 10 * 60, 18 * 60, 60, 1)}


class Temperament(NamedTuple):
    baseline_per_hour: float
    branching: float

    @classmethod
    def draw(cls, rng: Generator) -> "Temperament":
        branching = min(float(expit(rng.normal(0.2, 0.6))), _MOST_BRANCHING)
        return cls(BASELINE_PER_HOUR * rng.lognormal(0, _PATIENT_SD), branching)


@dataclass(frozen=True)
class Stay:
    """Times are minutes since the first midnight, in order."""

    onsets: Floats
    cues: dict[str, Floats]
    states: dict[str, Floats]  # rows of start and end
    responses: dict[str, Floats]


def simulate_stay(rng: Generator, days: int, temperament: Temperament, factors: Floats | None = None) -> Stay:
    """`factors` multiplies each day's true rate, as a plan that works would."""
    factors = np.ones(days) if factors is None else factors
    states = {name: _state_stretches(rng, days, state) for name, state in STATES.items()}
    rates = np.outer(temperament.baseline_per_hour / 60 * factors * _drift(rng, days), _by_hour()).ravel()
    for name, stretches in states.items():
        for start, end in stretches.astype(int):
            rates[start:end] *= STATES[name].ratio
    starts = np.repeat(np.arange(len(rates)), rng.poisson(rates))
    first = [starts + rng.random(len(starts))]
    cues = {name: _cue_times(rng, days, cue) for name, cue in CUES.items()}
    for name, times in cues.items():
        brought = CUES[name].onsets_brought * factors[(times // MINUTES_PER_DAY).astype(int)]
        causes = np.repeat(times, rng.poisson(brought))
        first.append(causes + rng.exponential(CUES[name].mean_lag_min, len(causes)))
    onsets = _with_offspring(rng, np.concatenate(first), temperament.branching)
    end = days * MINUTES_PER_DAY
    return Stay(onsets[onsets < end], cues, states, _responses(rng, onsets[onsets < end - 2]))


def _by_hour() -> Floats:
    return np.exp(_HOUR_SWING * np.sin((np.arange(MINUTES_PER_DAY) / 60 - 12) * np.pi / 12))


def _drift(rng: Generator, days: int) -> Floats:
    levels = rng.normal(0, _DRIFT_SD, days)
    for day in range(1, days):
        levels[day] = _DRIFT_PERSISTENCE * levels[day - 1] + np.sqrt(1 - _DRIFT_PERSISTENCE**2) * levels[day]
    return np.exp(levels)


def _state_stretches(rng: Generator, days: int, state: _State) -> Floats:
    midnights = MINUTES_PER_DAY * np.flatnonzero(rng.random(days) < state.share_of_days)
    starts = midnights + 15.0 * rng.integers(state.earliest_min // 15, state.latest_min // 15, len(midnights))
    return np.column_stack([starts, starts + state.length_min])


def _cue_times(rng: Generator, days: int, cue: _Cue) -> Floats:
    midnights = MINUTES_PER_DAY * np.repeat(np.arange(days), rng.poisson(cue.per_day, days))
    return np.sort(midnights + rng.uniform(*_WAKING, len(midnights)))


def _with_offspring(rng: Generator, generation: Floats, branching: float) -> Floats:
    everyone = [generation]
    while len(generation):
        parents = np.repeat(generation, rng.poisson(branching, len(generation)))
        lags = np.where(rng.random(len(parents)) < FAST_SHARE, FAST_LAG_MIN, SLOW_LAG_MIN)
        generation = parents + rng.exponential(lags)
        everyone.append(generation)
    return np.sort(np.concatenate(everyone))


def _responses(rng: Generator, onsets: Floats) -> dict[str, Floats]:
    """Staff often step in after a third onset within ten minutes, and then wait half an hour."""
    done: dict[str, list[float]] = {name: [] for name in _RESPONSES}
    latest = -np.inf
    for at in onsets[2:][onsets[2:] - onsets[:-2] < 10].tolist():
        if at > latest + 30 and rng.random() < 0.4:
            latest = at + rng.uniform(0.2, 1.5)
            done[_RESPONSES[rng.integers(len(_RESPONSES))]].append(latest)
    return {name: np.array(times) for name, times in done.items()}
