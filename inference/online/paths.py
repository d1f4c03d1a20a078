"""Seeded simulation of future onsets.

Each path has its own random stream and runs forward in time, so its count at one horizon does not depend on
the other horizons, on other paths or on other threads.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from inference.compiled import compiled, decay
from inference.families.base import Floats

PATHS = 1000
PATH_CAP = 10_000

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_LOW_32_BITS = np.uint64(0xFFFFFFFF)


def hawkes_counts(
    baselines: Floats, excited: Floats, jumps: Floats, rates: Floats, horizons: Sequence[float], seed: int
) -> NDArray[np.int64]:
    """Counts as [path, horizon]. Path `i` uses draw `i` modulo the number of draws.

    `excited` [draw, term] is the intensity that past onsets add now, and `rates` [draw, term] its decay.
    `baselines` is [draw, kind] and `jumps` [draw, kind, term]. With several kinds of onset, term `j` is the
    excitation of kind `j`.
    """
    order = np.argsort(horizons)
    counts = np.empty((len(order), PATHS), np.int64)
    arrays = (np.ascontiguousarray(array, np.float64) for array in (baselines, excited, jumps, rates))
    _thin(counts, np.array(horizons, np.float64), order, np.uint64(seed % 2**64), *arrays)
    return counts.T


def poisson_counts(means: Floats, seed: int) -> NDArray[np.int64]:
    """Counts as [path, horizon], given the expected counts as [horizon, draw]."""
    counts = np.empty((len(means), PATHS), np.int64)
    _count_arrivals(counts, np.ascontiguousarray(means), np.argsort(means[:, 0]), np.uint64(seed % 2**64))
    return counts.T


@compiled
def _mix(bits: np.uint64) -> np.uint64:
    """The output function of SplitMix64."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@compiled
def _stream(seed: np.uint64, path: int) -> np.uint64:
    return _mix(_mix(seed) + np.uint64(path + 1) * _GOLDEN)


@compiled
def _exponential_and_uniform(stream: np.uint64) -> tuple[float, float]:
    bits = _mix(stream)
    high, low = np.int64(bits >> np.uint64(32)), np.int64(bits & _LOW_32_BITS)
    return -math.log((high + 0.5) / 2.0**32), float((low + 0.5) / 2.0**32)


@compiled
def _thin(
    counts: NDArray[np.int64],
    horizons: Floats,
    order: NDArray[np.intp],
    seed: np.uint64,
    baselines: Floats,
    excited: Floats,
    jumps: Floats,
    rates: Floats,
) -> None:
    """Ogata's thinning. The intensity only falls between onsets, so its present value is the bound."""
    draws, kinds, terms = jumps.shape
    level = np.empty(terms)
    for path in range(counts.shape[1]):
        draw, stream = path % draws, _stream(seed, path)
        baseline = 0.0
        for kind in range(kinds):
            baseline += baselines[draw, kind]
        bound = baseline
        for term in range(terms):
            level[term] = excited[draw, term]
            bound += level[term]
        now, count, passed = 0.0, 0, 0
        while count < PATH_CAP:
            stream += _GOLDEN
            exponential, uniform = _exponential_and_uniform(stream)
            wait = exponential / bound
            now += wait
            while passed < len(order) and not now <= horizons[order[passed]]:
                counts[order[passed], path] = count
                passed += 1
            if passed == len(order):
                break
            mark, bound = uniform * bound, baseline
            for term in range(terms):
                level[term] *= decay(rates[draw, term] * wait)
                bound += level[term]
            if mark <= bound:
                kind = 0
                while kind < kinds - 1 and mark > baselines[draw, kind] + level[kind]:
                    mark -= baselines[draw, kind] + level[kind]
                    kind += 1
                for term in range(terms):
                    level[term] += jumps[draw, kind, term]
                    bound += jumps[draw, kind, term]
                count += 1
        for later in range(passed, len(order)):
            counts[order[later], path] = count


@compiled
def _count_arrivals(
    counts: NDArray[np.int64], means: Floats, order: NDArray[np.intp], seed: np.uint64
) -> None:
    for path in range(counts.shape[1]):
        stream, count = _stream(seed, path), 0
        arrival = _exponential_and_uniform(stream)[0]
        for horizon in order:
            while count < PATH_CAP and arrival <= means[horizon, path % means.shape[1]]:
                stream += _GOLDEN
                arrival += _exponential_and_uniform(stream)[0]
                count += 1
            counts[horizon, path] = count
