"""The rate of onsets by hour of the day. Arguments are arrays of [day, hour]."""

from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv, ndtr

from inference.families.base import Floats

PEAK_HOURS = 3
_TAIL = 0.05
# The peak is the highest of 24 overlapping candidates, so chance alone makes it look high.
_PEAK_TAIL = 0.005
_FEWEST_DAYS = 2


class Rate(NamedTuple):
    per_hour: float | None
    low: float | None
    high: float | None


class Peak(NamedTuple):
    first_hour: int
    per_hour: float
    otherwise_per_hour: float
    clear: bool


def hourly_rates(onsets: Floats, hours: Floats) -> list[Rate]:
    """Poisson intervals, widened by as much as the days scatter more than Poisson counts would."""
    onsets = onsets * (hours > 0)
    totals, observed, days = onsets.sum(axis=0), hours.sum(axis=0), (hours > 0).sum(axis=0)
    rates = []
    for total, time, seen, scatter in zip(totals, observed, days, _scatter(onsets, hours), strict=True):
        if seen < _FEWEST_DAYS:
            rates.append(Rate(float(total / time) if seen else None, None, None))
            continue
        low = gammaincinv(total / scatter, _TAIL) if total else 0
        high = gammaincinv(total / scatter + 1, 1 - _TAIL)
        rates.append(Rate(float(total / time), float(low * scatter / time), float(high * scatter / time)))
    return rates


def peak(onsets: Floats, hours: Floats) -> Peak | None:
    """The three hours with the highest rate, among those observed at least half as much as is usual."""
    onsets = onsets * (hours > 0)
    if not onsets.any():
        return None
    by_hour = hours.sum(axis=0)
    usual = np.median(by_hour[by_hour > 0])
    window_onsets, window_hours = (
        sum(np.roll(values, -later, axis=1) for later in range(PEAK_HOURS)) + np.zeros_like(hours)
        for values in (onsets, hours)
    )
    totals, observed = window_onsets.sum(axis=0), window_hours.sum(axis=0)
    well_observed = np.all([np.roll(by_hour, -later) >= usual / 2 for later in range(PEAK_HOURS)], axis=0)
    candidates = np.flatnonzero(well_observed & (observed < by_hour.sum() * 0.99) & (totals > 0))
    if not len(candidates):
        return None
    first = int(candidates[np.argmax(totals[candidates] / observed[candidates])])
    share, total = observed[first] / by_hour.sum(), onsets.sum()
    otherwise = float((total - totals[first]) / (by_hour.sum() - observed[first]))
    variance = _scatter(window_onsets, window_hours)[first] * total * share * (1 - share)
    unlikely = ndtr((share * total - totals[first]) / np.sqrt(variance)) < _PEAK_TAIL
    clear = bool(unlikely and (window_onsets[:, first] > 0).sum() > _FEWEST_DAYS)
    return Peak(first, float(totals[first] / observed[first]), otherwise, clear)


def _scatter(onsets: Floats, hours: Floats) -> Floats:
    """Variance over mean, for each hour. One that has had no burst yet gets that of the whole day."""
    totals, observed, days = onsets.sum(axis=0), hours.sum(axis=0), (hours > 0).sum(axis=0)
    expected = hours * totals / np.where(observed > 0, observed, 1)
    squares = ((onsets - expected) ** 2).sum(axis=0) * days / np.maximum(days - 1, 1)
    pooled = squares.sum() / max(totals[days >= _FEWEST_DAYS].sum(), 1)
    scatter: Floats = np.maximum(squares / np.maximum(totals, 1), max(pooled, 1))
    return scatter
