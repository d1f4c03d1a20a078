"""Seeded simulation of future onsets.

All paths step forward together, so that the processor takes several at once. Each has its own random
stream, and its count at one horizon does not depend on the other horizons, on other paths or on other
threads. Single precision is ample here: its error is far below the noise of 1,000 paths.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from inference.compiled import compiled, decay
from inference.families.base import Floats

PATHS = 1000
PATH_CAP = 10_000

_Lanes = NDArray[np.float32]  # the last axis runs over the paths that are still going

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_QUANTILE_BITS = 14
_EXPONENTIAL_QUANTILES = -np.log((np.arange(2**_QUANTILE_BITS) + 0.5) / 2**_QUANTILE_BITS).astype(np.float32)
_CAP = np.float32(PATH_CAP)
# Rows of the table that tracks each path. A candidate's wait, mark and kind last for one step.
_PATH, _NOW, _COUNT, _BASELINE, _BOUND, _WAIT, _MARK, _KIND, _TALLIES = range(9)


def hawkes_counts(
    baselines: Floats, excited: Floats, jumps: Floats, rates: Floats, horizons: Sequence[float], seed: int
) -> NDArray[np.int64]:
    """Counts as [path, horizon]. Path `i` uses draw `i` modulo the number of draws.

    `excited` [term, draw] is the intensity that past onsets add now, and `rates` [term, draw] its decay.
    `baselines` is [kind, draw] and `jumps` [kind, term, draw]. With several kinds of onset, term `j` is the
    excitation of kind `j`.
    """
    with np.errstate(over="ignore"):
        own, levels, sizes, decays = map(
            _for_each_path, (baselines, excited, jumps.reshape(-1, jumps.shape[-1]), rates)
        )
        progress = np.zeros((_TALLIES + len(horizons), PATHS), np.float32)
        progress[_PATH] = np.arange(PATHS)
        progress[_BASELINE] = own.sum(axis=0)
        progress[_BOUND] = progress[_BASELINE] + levels.sum(axis=0)
    counts, ends = np.empty((len(horizons), PATHS), np.int64), np.array(horizons, np.float32)
    _thin(counts, (progress, own, levels, sizes, decays), ends, ends.max(), np.uint64(seed % 2**64))
    return counts.T


def poisson_counts(means: Floats, seed: int) -> NDArray[np.int64]:
    """Counts as [path, horizon], given the expected counts as [horizon, draw]."""
    lanes = _for_each_path(np.minimum(means, 10 * PATH_CAP))
    counts, arrivals = np.zeros(lanes.shape, np.int64), np.zeros(PATHS, np.float32)
    _count_arrivals(counts, arrivals, lanes, np.uint64(seed % 2**64))
    return counts.T


def _for_each_path(array: Floats) -> _Lanes:
    lanes = array.astype(np.float32, order="C")
    return lanes if lanes.shape[1] == PATHS else np.tile(lanes, -(-PATHS // lanes.shape[1]))[:, :PATHS].copy()


@compiled
def _mix(bits: np.uint64) -> np.uint64:
    """The output function of SplitMix64."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@compiled
def _exponential_and_uniform(seed: np.uint64, path: int, step: int) -> tuple[np.float32, np.float32]:
    bits = _mix(_mix(seed) + ((np.uint64(path) << np.uint64(32)) + np.uint64(step)) * _GOLDEN)
    uniform = (np.float32(np.int32(bits & np.uint64(2**23 - 1))) + np.float32(0.5)) * np.float32(2.0**-23)
    return _EXPONENTIAL_QUANTILES[bits >> np.uint64(64 - _QUANTILE_BITS)], uniform


@compiled
def _thin(
    counts: NDArray[np.int64], tables: tuple[_Lanes, ...], horizons: _Lanes, last: float, seed: np.uint64
) -> None:
    """Ogata's thinning. The intensity only falls between onsets, so its present value is the bound."""
    progress, baselines, levels, jumps, rates = tables
    lanes, step = progress.shape[1], 0
    while lanes:
        for lane in range(lanes):
            progress[_WAIT, lane], progress[_MARK, lane] = _exponential_and_uniform(
                seed, int(progress[_PATH, lane]), step
            )
        _move_to_candidates(lanes, progress, levels, rates)
        _judge_candidates(lanes, progress, levels, baselines)
        _add_onsets(lanes, progress, levels, jumps, horizons)
        step += 1
        going = 0
        for lane in range(lanes):
            going += (progress[_NOW, lane] <= last) & (progress[_COUNT, lane] < _CAP)
        # Finished paths do no harm, so they are only cleared away once there are many.
        if going <= 0.7 * lanes:
            _retire(lanes, last, counts, tables)
            lanes = going


@compiled
def _move_to_candidates(lanes: int, progress: _Lanes, levels: _Lanes, rates: _Lanes) -> None:
    """Scale the random numbers by the bound, then let the intensity fall until the candidate's time."""
    for lane in range(lanes):
        progress[_WAIT, lane] /= progress[_BOUND, lane]
        progress[_MARK, lane] *= progress[_BOUND, lane]
        progress[_NOW, lane] += progress[_WAIT, lane]
        progress[_BOUND, lane] = progress[_BASELINE, lane]
    for term in range(len(levels)):
        for lane in range(lanes):
            levels[term, lane] *= decay(rates[term, lane] * progress[_WAIT, lane])
            progress[_BOUND, lane] += levels[term, lane]


@compiled
def _judge_candidates(lanes: int, progress: _Lanes, levels: _Lanes, baselines: _Lanes) -> None:
    """Set each candidate's kind, or -1 to reject it."""
    for lane in range(lanes):
        accepted = (progress[_MARK, lane] <= progress[_BOUND, lane]) & (progress[_COUNT, lane] < _CAP)
        progress[_COUNT, lane] += np.float32(accepted)
        progress[_KIND, lane] = np.float32(accepted) - np.float32(1)
    for passed in range(len(baselines) - 1):
        for lane in range(lanes):
            progress[_MARK, lane] -= baselines[passed, lane] + levels[passed, lane]
            progress[_KIND, lane] += np.float32((progress[_KIND, lane] >= 0) & (progress[_MARK, lane] > 0))


@compiled
def _add_onsets(lanes: int, progress: _Lanes, levels: _Lanes, jumps: _Lanes, horizons: _Lanes) -> None:
    for row in range(len(jumps)):
        source, term = np.float32(row // len(levels)), row % len(levels)
        for lane in range(lanes):
            jump = jumps[row, lane] * np.float32(progress[_KIND, lane] == source)
            levels[term, lane] += jump
            progress[_BOUND, lane] += jump
    for horizon in range(len(horizons)):
        end = horizons[horizon]
        for lane in range(lanes):
            inside = (progress[_KIND, lane] >= 0) & (progress[_NOW, lane] <= end)
            progress[_TALLIES + horizon, lane] += np.float32(inside)


@compiled
def _retire(lanes: int, last: float, counts: NDArray[np.int64], tables: tuple[_Lanes, ...]) -> None:
    """Record the finished paths' counts, and fill their lanes from the end."""
    progress, gaps, moves = tables[0], np.empty(lanes, np.uint32), 0
    for lane in range(lanes - 1, -1, -1):
        if not (progress[_NOW, lane] <= last and progress[_COUNT, lane] < _CAP):
            for horizon in range(len(counts)):
                counts[horizon, int(progress[_PATH, lane])] = progress[_TALLIES + horizon, lane]
            gaps[moves] = lane
            moves += 1
    for table in tables:
        for row in range(len(table)):
            for move in range(moves):
                table[row, gaps[move]] = table[row, np.uint32(lanes - 1 - move)]


@compiled
def _count_arrivals(counts: NDArray[np.int64], arrivals: _Lanes, means: _Lanes, seed: np.uint64) -> None:
    """The arrivals of a unit Poisson process that come before each mean."""
    for step in range(PATH_CAP):
        for path in range(PATHS):
            arrivals[path] += _exponential_and_uniform(seed, path, step)[0]
        arrived = 0
        for horizon in range(len(means)):
            for path in range(PATHS):
                inside = arrivals[path] <= means[horizon, path]
                counts[horizon, path] += inside
                arrived += inside
        if not arrived:
            break
