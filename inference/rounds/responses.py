"""The onsets that followed what staff did, beside those that would have been expected anyway.

Bursts fade by themselves, so the yardstick is the forecast of that moment. But a model that forecasts too
much for this patient would flatter every response. So a difference must also hold against the patient's
own like moments, at which nothing had been done.
"""

from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

import numpy as np

from inference.onsets import MS_PER_MINUTE
from inference.rounds.stretches import Moments, Stretches, count_between

WINDOW_MIN = 30
_WINDOW = WINDOW_MIN * MS_PER_MINUTE
_SHORTEST_WINDOW = MS_PER_MINUTE
_RECENT = 10 * MS_PER_MINUTE
_RECENT_STEPS = (1, 2, 3, 5, 8, 13)  # like moments have had about as many recent onsets
_DAY = 1440 * MS_PER_MINUTE
_FEWEST_COMPARED, _FEWEST_LIKE, _MOST_LIKE = 5, 3, 40
_RESAMPLES = 400
_TAIL = 0.05

Verdict = Literal["fewer", "more", "as_forecast", "unclear", "too_few"]


class Window(NamedTuple):
    """The observed time after a response. An onset at `at` itself came before it."""

    at: int
    length: int


class Expectation(NamedTuple):
    mean: float
    low: int
    high: int


class Outcome(NamedTuple):
    followed: int
    forecast: Expectation | None
    at_like_moments: float | None
    verdict: Verdict


def windows(responses: Moments, observed: Stretches) -> list[Window]:
    """One that is repeated within its own window counts once, or the same onsets would count twice."""
    found: list[Window] = []
    for at, remaining in zip(responses.tolist(), observed.remaining(responses).tolist(), strict=True):
        if remaining >= _SHORTEST_WINDOW and (not found or at >= sum(found[-1])):
            found.append(Window(at, min(remaining, _WINDOW)))
    return found


class LikeMoments:
    """Finds what followed at other moments that were as far into a burst, with no response before them."""

    def __init__(self, onsets: Moments, observed: Stretches, all_responses: Moments) -> None:
        self._onsets, self._observed = onsets, observed
        self._helped = Stretches.covering(all_responses, all_responses + _WINDOW)
        self._next_onsets = np.append(onsets[1:], 2**62)[: len(onsets)]
        self._calm = np.concatenate(
            [np.arange(0), *map(np.arange, observed.starts, observed.ends, [_WINDOW] * len(observed.ends))]
        )

    def following(self, starts: Moments, length: Moments | int) -> Moments:
        return count_between(self._onsets, starts + 1, starts + length + 1)

    def near(self, window: Window) -> Moments:
        """The nearest in time, as the patient changes over a stay."""
        at = np.array([window.at])
        step = self._step(at)[0]
        if step:
            lag = window.at - self._onsets[np.searchsorted(self._onsets, window.at, side="right") - 1]
            candidates = (self._onsets + lag)[self._onsets + lag < self._next_onsets]
        else:
            candidates = self._calm
        usable = (self._observed.remaining(candidates) >= window.length) & ~self._helped.holds(candidates)
        alike = candidates[usable & (self._step(candidates) == step)]
        # The run-up to this very response would count its own burst as the comparison.
        alike = alike[np.abs(alike - window.at) > _WINDOW]
        nearest: Moments = alike[np.argsort(np.abs(alike - window.at))[:_MOST_LIKE]]
        return nearest

    def _step(self, at: Moments) -> Moments:
        recent = count_between(self._onsets, at - _RECENT + 1, at + 1)
        return np.searchsorted(_RECENT_STEPS, recent, side="right")


def outcome(
    after: Sequence[Window],
    forecasts: Sequence[Moments],
    like: LikeMoments,
    controls: Sequence[Moments],
    pace: Callable[[], None] = lambda: None,
) -> Outcome:
    """For each window, `forecasts` has independently simulated counts, and `controls` has `like.near` it."""
    if not after:
        return Outcome(0, None, None, "too_few")
    starts, lengths = np.array(after, np.int64).T
    followed, totals = like.following(starts, lengths), np.sum(forecasts, axis=0)
    low, high = np.quantile(totals, [_TAIL, 1 - _TAIL], method="inverted_cdf").tolist()
    forecast = Expectation(float(totals.mean()), int(low), int(high))
    by_forecast = _side(int(followed.sum()), totals)

    matched = [index for index, others in enumerate(controls) if len(others) >= _FEWEST_LIKE]
    at_like_moments, by_like = None, None
    if 2 * len(matched) >= len(after):
        counts = [like.following(controls[index], after[index].length) for index in matched]
        at_like_moments = float(np.mean([one.mean() for one in counts]) * len(after))
        by_like = _side(
            int(followed[matched].sum()), _resampled([controls[i] for i in matched], counts, pace)
        )

    verdict: Verdict = "as_forecast"
    if len(after) < _FEWEST_COMPARED:
        verdict = "too_few"
    elif by_forecast is not None:
        verdict = by_forecast if by_like == by_forecast else "unclear"
    return Outcome(int(followed.sum()), forecast, at_like_moments, verdict)


def _side(total: int, chance_totals: Moments) -> Literal["fewer", "more"] | None:
    if (chance_totals <= total).mean() < _TAIL:
        return "fewer"
    return "more" if (chance_totals >= total).mean() < _TAIL else None


def _resampled(controls: Sequence[Moments], counts: Sequence[Moments], pace: Callable[[], None]) -> Moments:
    """Totals of one like moment for each response. Days are reweighted, as the moments are only a sample."""
    rng = np.random.default_rng(0)
    days = np.unique(np.concatenate(controls) // _DAY)
    weights = rng.exponential(size=(_RESAMPLES, len(days)))
    totals = np.zeros(_RESAMPLES, np.int64)
    for others, followed in zip(controls, counts, strict=True):
        running = weights[:, np.searchsorted(days, others // _DAY)].cumsum(axis=1)
        totals += followed[(running < rng.random((_RESAMPLES, 1)) * running[:, -1:]).sum(axis=1)]
        pace()
    return totals
