"""Compares the rate of onsets in two phases.

Onsets come in bursts, and a day resembles its neighbours. So each day's rate, as a multiple of its phase's,
is taken as noise of its own plus a drift that is AR(1) in real days. A few weeks cannot pin down how much is
drift or how long it lasts, and an interval from the best estimates is too narrow. This one averages over
both, weighted by their restricted likelihood.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtr

from inference.families.base import Floats

FEWEST_DAYS = 3
_TAIL = 0.05
_BRIEF = 0.25  # of the median day's hours
# Equally likely beforehand: the drift's share of a usual day's variance, and its correlation over one day.
DRIFT_SHARES = (0.0, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8)
PERSISTENCES = (0.3, 0.5, 0.7, 0.8, 0.9, 0.95)
_SHARE, _PERSISTENCE = (grid.ravel() for grid in np.meshgrid(DRIFT_SHARES, PERSISTENCES))


class Days(NamedTuple):
    """The observed days of one phase."""

    numbers: Floats  # on a calendar that both phases share
    onsets: Floats
    hours: Floats  # above 0

    @property
    def rate(self) -> float:
        return float(self.onsets.sum() / self.hours.sum())


class Ratio(NamedTuple):
    """None where the days cannot tell. A `high` of None beside a `low` means no upper limit."""

    ratio: float | None
    low: float | None
    high: float | None


class Variances(NamedTuple):
    """Of a log rate, or the difference of two, under each kind of drift."""

    values: Floats
    weights: Floats
    degrees_of_freedom: int


def non_overlap(a: ArrayLike, b: ArrayLike) -> float:
    """Non-overlap of all pairs: the share of pairs in which b's value is the higher. A tie counts half."""
    ordered, values = np.sort(np.asarray(a, float)), np.asarray(b, float)
    halves = np.searchsorted(ordered, values, side="left") + np.searchsorted(ordered, values, side="right")
    return float(halves.sum() / (2 * len(ordered) * len(values)))


def rate_ratio(a: Days, b: Days, pace: Callable[[], None] = lambda: None) -> Ratio:
    """b's rate over a's. `pace` is called often, for a caller that must give way to other work."""
    if not len(a.hours) or not len(b.hours) or not (a.rate or b.rate):
        return Ratio(None, None, None)
    ratio = b.rate / a.rate if a.rate else None
    if min(len(a.hours), len(b.hours)) < FEWEST_DAYS:
        return Ratio(ratio, None, None)
    a, b = _join_brief_days(a), _join_brief_days(b)
    if ratio is None:
        return Ratio(None, 1 / _most_that_shows_nothing(b, a), None)
    if ratio == 0:
        return Ratio(0.0, 0.0, _most_that_shows_nothing(a, b))
    factor = float(np.exp(_half_width(variances([a, b], pace))))
    return Ratio(ratio, ratio / factor, ratio * factor)


def _join_brief_days(days: Days) -> Days:
    """Adds each to the nearest full one. A burst in a few observed minutes would pass for a wild day."""
    numbers = days.numbers[days.hours >= _BRIEF * np.median(days.hours)]
    nearest = np.searchsorted((numbers[:-1] + numbers[1:]) / 2, days.numbers)
    onsets, hours = (np.bincount(nearest, each).astype(np.float64) for each in (days.onsets, days.hours))
    return Days(numbers, onsets, hours)


def variances(phases: Sequence[Days], pace: Callable[[], None] = lambda: None) -> Variances:
    """For one phase or two, each with an onset. One pass of a Kalman filter, so linear in the days."""
    numbers = np.concatenate([phase.numbers for phase in phases])
    order = np.argsort(numbers, kind="stable")
    member = np.repeat(np.eye(len(phases)), [len(phase.hours) for phase in phases], axis=0)[order]
    expected = np.concatenate([phase.rate * phase.hours for phase in phases])[order]
    multiples = np.concatenate([phase.onsets for phase in phases])[order] / expected
    columns = np.column_stack([member, multiples])
    signed = zip((-1, 1), phases, strict=False)
    contrast = np.concatenate([sign * phase.hours / phase.hours.sum() for sign, phase in signed])[order]
    noise = np.outer(expected.mean() / expected, 1 - _SHARE)
    carried = _PERSISTENCE ** np.diff(numbers[order], prepend=numbers.min())[:, None]

    drift, uncertainty = np.zeros((len(_SHARE), columns.shape[1])), _SHARE
    surprises, spreads = np.empty((len(columns), *drift.shape)), np.empty_like(noise)
    running, shared = np.zeros(len(_SHARE)), np.zeros(len(_SHARE))
    for day, carry in enumerate(carried):
        drift, uncertainty = carry[:, None] * drift, _SHARE + carry**2 * (uncertainty - _SHARE)
        surprises[day], spreads[day] = columns[day] - drift, uncertainty + noise[day]
        gain = uncertainty / spreads[day]
        drift, uncertainty = drift + gain[:, None] * surprises[day], (1 - gain) * uncertainty
        running = carry * running + contrast[day]
        shared += contrast[day] * (2 * running - contrast[day])
        pace()

    gram = np.einsum("dgi,dgj->gij", surprises / spreads[..., None], surprises)
    of_means = np.linalg.det(gram[:, :-1, :-1])
    residual = np.maximum(np.linalg.det(gram) / of_means, 1e-12)
    freedom = len(columns) - len(phases)
    log_weights = -(np.log(spreads).sum(axis=0) + np.log(of_means) + freedom * np.log(residual)) / 2
    weights = np.exp(log_weights - log_weights.max())
    values = residual / freedom * (contrast**2 @ noise + _SHARE * shared)
    poisson = sum(1 / phase.onsets.sum() for phase in phases)
    return Variances(np.maximum(values, poisson), weights / weights.sum(), freedom)


def _half_width(mixture: Variances) -> float:
    """The 95% point of the mixture of t distributions, by bisection."""
    errors = np.sqrt(mixture.values)
    low, high = 0.0, 10 * float(errors.max())
    for _ in range(40):
        middle = (low + high) / 2
        if mixture.weights @ stdtr(mixture.degrees_of_freedom, middle / errors) < 1 - _TAIL:
            low = middle
        else:
            high = middle
    return high


def _most_that_shows_nothing(busy: Days, calm: Days) -> float:
    """The binomial limit for a phase without onsets, from how many independent ones the other is worth."""
    mixture = variances([busy])
    worth = max(1.0, 1 / float(mixture.weights @ mixture.values))
    return float((_TAIL ** (-1 / worth) - 1) * busy.hours.sum() / calm.hours.sum())
