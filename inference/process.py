"""Onset times drawn from one set of parameters."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from inference.compiled import compiled
from inference.families import FAMILIES, nhpp, personal
from inference.families.base import Draws, Floats
from inference.online.paths import PATH_CAP
from inference.onsets import BEHAVIORS, Behavior
from inference.posterior import Posterior


class Events(NamedTuple):
    """`behaviors` is None where the model does not tell them apart."""

    times: Floats
    behaviors: tuple[Behavior, ...] | None = None


class Process(NamedTuple):
    """A Hawkes process: `baselines` [kind], `jumps` [kind, term] and `rates` [term].

    It has one kind of onset, or one for each behaviour, and then term `j` is the excitation of behaviour `j`.
    """

    baselines: Floats
    jumps: Floats
    rates: Floats

    def simulate(self, duration: float, rng: Generator) -> Events:
        baselines, jumps, rates = (np.array(array, np.float64, order="C") for array in self)
        times, kinds = _thin(baselines, jumps, rates, float(duration), rng)
        return Events(times, tuple(BEHAVIORS[kind] for kind in kinds) if len(self.baselines) > 1 else None)


def random_draw(posterior: Posterior, rng: Generator) -> Posterior:
    index = int(rng.integers(posterior.size))
    return Posterior(posterior.family, {name: values[[index]] for name, values in posterior.draws.items()})


def draw_patient(model: Posterior, rng: Generator) -> Callable[[float], Events]:
    """A new patient under a single draw, as a function from a session's length to its onsets."""
    draws, family = model.draws, FAMILIES[model.family]
    if family.kernel is None:
        return lambda duration: _memoryless_events(nhpp.as_nhpp(draws, family), duration, rng)
    if family.learns_patients:
        return _personal_patient(draws, rng)
    jumps, rates = family.kernel(draws)
    if family.by_behavior:
        baselines, matrix, decay = family.by_behavior(draws)
        process = Process(baselines[:, 0], matrix[..., 0] * decay, rates[:, 0])
    else:
        process = Process(family.baseline(draws), jumps.T, rates[:, 0])
    return lambda duration: process.simulate(duration, rng)


def _personal_patient(draws: Draws, rng: Generator) -> Callable[[float], Events]:
    baseline, branching = personal.draw_effects(draws, rng.standard_normal(2))
    jumps, rates = personal.shape(draws)

    def simulate(duration: float) -> Events:
        session_baseline = baseline * rng.lognormal(0.0, draws["sd_session"])
        return Process(session_baseline, branching * jumps.T, rates[:, 0]).simulate(duration, rng)

    return simulate


def _memoryless_events(draws: Draws, duration: float, rng: Generator) -> Events:
    expected = float(nhpp.expected_onsets(draws, 0.0, duration)[0])
    arrivals = np.cumsum(rng.exponential(size=int(min(PATH_CAP, 2 * expected + 50))))
    return Events((arrivals[arrivals <= expected] / draws["alpha"]) ** (1 / draws["k"]))


@compiled
def _thin(
    baselines: Floats, jumps: Floats, rates: Floats, duration: float, rng: Generator
) -> tuple[Floats, NDArray[np.int64]]:
    times, kinds = np.empty(PATH_CAP), np.empty(PATH_CAP, np.int64)
    level = np.zeros(len(rates))
    now, count, baseline = 0.0, 0, baselines.sum()
    while count < PATH_CAP:
        bound = baseline + level.sum()
        wait = rng.standard_exponential() / bound
        now += wait
        if not now <= duration:
            break
        for term in range(len(rates)):
            level[term] *= np.exp(-rates[term] * wait)
        mark, kind = rng.random() * bound, 0
        if mark <= baseline + level.sum():
            while kind < len(baselines) - 1 and mark > baselines[kind] + level[kind]:
                mark -= baselines[kind] + level[kind]
                kind += 1
            level += jumps[kind]
            times[count], kinds[count] = now, kind
            count += 1
    return times[:count].copy(), kinds[:count].copy()
