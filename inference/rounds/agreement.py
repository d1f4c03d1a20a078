"""How well two observers agree, interval by interval."""

from typing import NamedTuple

import numpy as np

from inference.rounds.stretches import Moments

INTERVAL_MS = 10_000


class Agreement(NamedTuple):
    intervals: int
    scored: int  # by either observer
    exact: float | None  # the share of intervals with equal counts
    partial: float | None  # the mean of the smaller count over the larger, where two zeros agree
    occurrence: float | None  # of the scored intervals, the share that both scored


def interval_counts(episodes: Moments, start: int, end: int) -> Moments:
    """Of the episodes that begin from `start` to `end`. A last part under 5 s joins the interval before."""
    intervals = max(1, (end - start + INTERVAL_MS // 2) // INTERVAL_MS)
    inside = episodes[(episodes >= start) & (episodes <= end)]
    return np.bincount(np.minimum((inside - start) // INTERVAL_MS, intervals - 1), minlength=intervals)


def agreement(first: Moments, second: Moments) -> Agreement:
    """From each observer's count in each interval."""
    if not len(first):
        return Agreement(0, 0, None, None, None)
    fewer, more = np.minimum(first, second), np.maximum(first, second)
    scored = int((more > 0).sum())
    partial = np.where(more > 0, fewer / np.maximum(more, 1), 1).mean()
    occurrence = int((fewer > 0).sum()) / scored if scored else None
    return Agreement(len(first), scored, float((fewer == more).mean()), float(partial), occurrence)
