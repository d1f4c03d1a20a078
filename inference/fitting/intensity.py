"""The log-likelihood of onsets whose sessions each have an intensity of their own, with its gradient."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from inference.cohort import Cohort
from inference.compiled import compiled
from inference.families.base import Floats
from inference.fitting.flat import FlatCohort
from inference.fitting.stays import stays_of

# exp(-x) beyond this is lost in rounding, and not worth its time.
_FADED = 40.0


class History(NamedTuple):
    """Rows are those of `Stays`."""

    parents: NDArray[np.intp]
    gaps: Floats
    scored: NDArray[np.intp]
    firsts: NDArray[np.intp]  # each session's first among the scored onsets, and then their number
    latest: NDArray[np.intp]  # [session, start or end]: the row of the latest onset by then
    lags: Floats  # [session, start or end]: since that onset


class Intensity(NamedTuple):
    """At an onset it is `exp(log_baseline) * ratio + branching * excitation + cued`."""

    log_baselines: Floats  # of each session
    exposures: Floats  # the integral of the ratio over each session
    branchings: Floats  # of each session
    ratios: Floats  # at each onset
    cued: Floats  # at each onset. Its integral is left to the caller.
    kernel: Floats  # the fast term's share, its decay and the slow one's


def history_of(cohort: Cohort, flat: FlatCohort) -> History:
    stays = flat.stays or stays_of(cohort)
    firsts = np.searchsorted(flat.session, np.arange(len(cohort) + 1))
    quiet, last = np.diff(firsts) == 0, firsts[1:] - 1
    scored = stays.scored.astype(np.intp)
    at_end = np.where(quiet, stays.last_carried, scored[last])
    lags = np.where(quiet, stays.lags + flat.durations, flat.remaining[last])
    latest = np.column_stack([stays.last_carried, at_end])
    return History(stays.parents, stays.gaps, scored, firsts, latest, np.column_stack([stays.lags, lags]))


@compiled
def _after(row: int, level: float, slope: float, lag: float, beta: float) -> tuple[float, float]:
    """The sum of `exp(-beta * lag)` this long after an onset and its slope in `beta`, from both before it."""
    if row == 0 or beta * lag > _FADED:
        return 0.0, 0.0
    decay = math.exp(-beta * lag)
    return decay * (level + 1), decay * (slope - lag * (level + 1))


@compiled
def _excitation(history: History, beta: float) -> tuple[Floats, Floats]:
    """One term's level before each row, and what it triggers in each session. Column 1 has their slopes."""
    parents, gaps, _, firsts, latest, lags = history
    levels, triggered = np.zeros((len(parents), 2)), np.empty((len(latest), 2))
    for row, parent in enumerate(parents):
        levels[row, 0], levels[row, 1] = _after(parent, levels[parent, 0], levels[parent, 1], gaps[row], beta)
    for s in range(len(latest)):
        first, last = latest[s, 0], latest[s, 1]
        carried, carried_slope = _after(first, levels[first, 0], levels[first, 1], lags[s, 0], beta)
        left, left_slope = _after(last, levels[last, 0], levels[last, 1], lags[s, 1], beta)
        triggered[s, 0] = carried + (firsts[s + 1] - firsts[s]) - left
        triggered[s, 1] = carried_slope - left_slope
    return levels, triggered


@compiled
def log_likelihood(
    history: History,
    log_baselines: Floats,
    exposures: Floats,
    branchings: Floats,
    ratios: Floats,
    cued: Floats,
    kernel: Floats,
) -> tuple[float, tuple[Floats, Floats, Floats, Floats, Floats, Floats], Floats]:
    """Its value, its slopes, and minus its curvature in each session's log baseline and branching factor."""
    share, fast_beta, slow_beta = kernel
    fast, fast_triggered = _excitation(history, fast_beta)
    slow, slow_triggered = _excitation(history, slow_beta)
    sessions, firsts, scored = len(log_baselines), history.firsts, history.scored
    d_logs, d_exposures, d_branchings = np.empty(sessions), np.empty(sessions), np.empty(sessions)
    d_ratios, d_cued, curvatures = np.empty(len(ratios)), np.empty(len(ratios)), np.empty((2, sessions))
    total = d_share = d_fast = d_slow = 0.0
    for s in range(sessions):
        baseline, branching = math.exp(log_baselines[s]), branchings[s]
        spontaneous = baseline * exposures[s]
        triggered = share * fast_triggered[s, 0] + (1 - share) * slow_triggered[s, 0]
        total -= spontaneous + branching * triggered
        d_log, d_branching, of_log, of_branching = -spontaneous, -triggered, spontaneous, 0.0
        d_share -= branching * (fast_triggered[s, 0] - slow_triggered[s, 0])
        d_fast -= branching * fast_triggered[s, 1]
        d_slow -= branching * slow_triggered[s, 1]
        for onset in range(firsts[s], firsts[s + 1]):
            row = scored[onset]
            quick, lasting = fast_beta * fast[row, 0], slow_beta * slow[row, 0]
            excitation = share * quick + (1 - share) * lasting
            intensity = baseline * ratios[onset] + branching * excitation + cued[onset]
            total += math.log(intensity)
            inverse = 1 / intensity
            d_ratios[onset], d_cued[onset] = baseline * inverse, inverse
            own = baseline * ratios[onset] * inverse
            d_log += own
            of_log -= own * (1 - own)
            d_branching += excitation * inverse
            of_branching += (excitation * inverse) ** 2
            d_share += branching * inverse * (quick - lasting)
            d_fast += branching * inverse * (fast[row, 0] + fast_beta * fast[row, 1])
            d_slow += branching * inverse * (slow[row, 0] + slow_beta * slow[row, 1])
        d_logs[s], d_exposures[s], d_branchings[s] = d_log, -baseline, d_branching
        curvatures[0, s], curvatures[1, s] = of_log, of_branching
    d_kernel = np.array([d_share, share * d_fast, (1 - share) * d_slow])
    return total, (d_logs, d_exposures, d_branchings, d_ratios, d_cued, d_kernel), curvatures
