"""Sessions' log baselines under a drifting patient, in coordinates that the sampler finds easy.

The drift itself is integrated out by a Kalman filter, which leaves one unknown for each session. That one is
standardised by a normal approximation of its posterior, given the sessions before it and what the data say
of those after it. The change of variables is exact: a poor approximation costs speed, never accuracy.
"""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from inference.cohort import Cohort
from inference.compiled import compiled
from inference.families.base import Floats

_MS_PER_DAY = 86_400_000


class Calendar(NamedTuple):
    order: NDArray[np.intp]  # the sessions, patient after patient and each one's oldest first
    follows: Floats  # of each session: 0 for a patient's first, otherwise 1
    days: Floats  # since the start of the patient's last dated session, or 0
    typical_days: float


class Walk(NamedTuple):
    """A departure is how far a session's log baseline lies from its patient's long-run mean."""

    scores: Floats  # of each session's departure
    pulls: Floats  # of each session's evidence on its departure
    kept: Floats  # the share of the patient's drift that lasts into each session
    variances: Floats  # the drift's stationary one, then that of a session around it


def calendar_of(cohort: Cohort) -> Calendar:
    by_patient = defaultdict(list)
    for number, session in enumerate(cohort):
        by_patient[session.patient_id].append(number)
    order, follows, days = [], np.ones(len(cohort)), np.zeros(len(cohort))
    for own in by_patient.values():
        starts = {n: start for n in own if (start := cohort[n].started_at_ms) is not None}
        dated = sorted(starts, key=starts.__getitem__)
        days[dated[1:]] = np.diff([starts[n] for n in dated]) / _MS_PER_DAY
        by_start = iter(dated)
        order += [next(by_start) if n in starts else n for n in own]
        follows[order[-len(own)]] = 0
    return Calendar(np.array(order), follows, days, float(np.median(days[days > 0])) if days.any() else 1.0)


@compiled
def departures(
    order: NDArray[np.intp],
    precisions: Floats,
    scores: Floats,
    pulls: Floats,
    kept: Floats,
    variances: Floats,
) -> tuple[Floats, float, Floats]:
    """Each session's departure, the log density of the scores, and the workings that `slopes` needs."""
    stationary, noise = variances
    found, workings = np.empty(len(order)), np.empty((len(order), 4))
    later_precision = later_pull = 0.0
    for s in order[::-1]:
        workings[s, 0], workings[s, 1] = later_precision, later_pull
        diluted = 1 / (1 + noise * precisions[s])
        precision, pull = later_precision + precisions[s] * diluted, later_pull + pulls[s] * diluted
        passed = kept[s] / (1 + stationary * (1 - kept[s] ** 2) * precision)
        later_precision, later_pull = passed * kept[s] * precision, passed * pull

    log_density = last_mean = last_variance = 0.0
    for s in order:
        later_precision, later_pull = workings[s, 0], workings[s, 1]
        workings[s, 2], workings[s, 3] = last_mean, last_variance
        mean, variance = kept[s] * last_mean, stationary + kept[s] ** 2 * (last_variance - stationary)
        narrowed = 1 / (1 + variance * later_precision)
        guess, doubt = (mean + variance * later_pull) * narrowed, variance * narrowed + noise
        sharpened, weight = 1 / (1 + doubt * precisions[s]), 1 / (variance + noise)
        found[s] = (guess + doubt * pulls[s]) * sharpened + math.sqrt(doubt * sharpened) * scores[s]
        surprise, gain = found[s] - mean, variance * weight
        log_density += (math.log(doubt * sharpened * weight) - surprise**2 * weight) / 2
        last_mean, last_variance = mean + gain * surprise, gain * noise
    return found, log_density, workings


@compiled
def slopes(
    order: NDArray[np.intp],
    precisions: Floats,
    scores: Floats,
    pulls: Floats,
    kept: Floats,
    variances: Floats,
    workings: Floats,
    d_found: Floats,
) -> tuple[Floats, Floats, Floats, Floats]:
    """The gradient in the walk of the log density, plus a term whose slopes in the departures are `d_found`.

    It retraces each loop of `departures` backwards. `d_x` is the slope in `x`.
    """
    stationary, noise = variances
    d_scores, d_pulls, d_kept = np.empty(len(order)), np.empty(len(order)), np.empty(len(order))
    d_later = np.empty((len(order), 2))
    d_stationary = d_noise = d_last_mean = d_last_variance = 0.0
    for s in order[::-1]:
        later_precision, later_pull = workings[s, 0], workings[s, 1]
        last_mean, last_variance = workings[s, 2], workings[s, 3]
        mean, variance = kept[s] * last_mean, stationary + kept[s] ** 2 * (last_variance - stationary)
        narrowed = 1 / (1 + variance * later_precision)
        guess, doubt = (mean + variance * later_pull) * narrowed, variance * narrowed + noise
        sharpened, weight = 1 / (1 + doubt * precisions[s]), 1 / (variance + noise)
        centre, sd = (guess + doubt * pulls[s]) * sharpened, math.sqrt(doubt * sharpened)
        surprise, gain = centre + sd * scores[s] - mean, variance * weight

        d_gain = d_last_mean * surprise + d_last_variance * noise
        d_surprise = d_last_mean * gain - surprise * weight
        d_total = ((surprise**2 * weight - 1) / 2 - d_gain * gain) * weight
        d_scores[s] = (d_found[s] + d_surprise) * sd
        d_guess = (d_found[s] + d_surprise) * sharpened
        d_pulls[s] = d_guess * doubt
        d_doubt = d_guess * (pulls[s] - centre * precisions[s])
        d_doubt += (d_scores[s] * scores[s] + 1) * sharpened / (2 * doubt)
        d_narrowing = -(d_guess * guess + d_doubt * variance * narrowed) * narrowed
        d_later[s, 0], d_later[s, 1] = d_narrowing * variance, d_guess * variance * narrowed
        d_mean = d_last_mean - d_surprise + d_guess * narrowed
        d_variance = d_gain * weight + d_total + (d_guess * later_pull + d_doubt) * narrowed
        d_variance += d_narrowing * later_precision
        d_noise += d_last_variance * gain + d_total + d_doubt
        d_stationary += d_variance * (1 - kept[s] ** 2)
        d_kept[s] = d_mean * last_mean + 2 * d_variance * kept[s] * (last_variance - stationary)
        d_last_mean, d_last_variance = d_mean * kept[s], d_variance * kept[s] ** 2

    d_later_precision = d_later_pull = 0.0
    for s in order:
        diluted, renewed = 1 / (1 + noise * precisions[s]), stationary * (1 - kept[s] ** 2)
        precision, pull = workings[s, 0] + precisions[s] * diluted, workings[s, 1] + pulls[s] * diluted
        faded = 1 / (1 + renewed * precision)
        passed = kept[s] * faded

        d_passed = d_later_precision * kept[s] * precision + d_later_pull * pull
        d_fading = -d_passed * passed * faded
        d_kept[s] += (d_later_precision * passed - 2 * d_fading * stationary * kept[s]) * precision
        d_kept[s] += d_passed * faded
        d_stationary += d_fading * precision * (1 - kept[s] ** 2)
        d_precision, d_pull = d_later_precision * passed * kept[s] + d_fading * renewed, d_later_pull * passed
        d_pulls[s] += d_pull * diluted
        d_noise -= (d_precision * precisions[s] + d_pull * pulls[s]) * precisions[s] * diluted**2
        d_later_precision, d_later_pull = d_precision + d_later[s, 0], d_pull + d_later[s, 1]
    return d_scores, d_pulls, d_kept, np.array([d_stationary, d_noise])
