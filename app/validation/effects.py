"""What goes with more or fewer onsets under a model that uses context. These are associations."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from inference.cohort import Cohort
from inference.context import minute_of_day
from inference.families import contextual
from inference.families.base import Floats
from inference.families.contextual import MINUTES_PER_DAY, STEP_MIN
from inference.posterior import Posterior

# A cue's onsets cannot be below 0. Without evidence they crowd against it, far below their own median.
_CLEAR_OF_NONE = 0.25
_STEPS = MINUTES_PER_DAY // STEP_MIN
# An hour that was seldom observed shows the prior, not the unit.
_SELDOM = 0.1


@dataclass(frozen=True)
class Effect:
    """`step` is a level's standard deviation, which its ratio is for."""

    label: str
    kind: str
    median: float
    q05: float
    q95: float
    step: float | None = None

    @property
    def is_clear(self) -> bool:
        if self.kind == "cue":
            return self.q05 > _CLEAR_OF_NONE * self.median
        return self.q05 > 1 or self.q95 < 1

    def __str__(self) -> str:
        if self.kind == "cue":
            low, count, high = (_two_figures(100 * value) for value in (self.q05, self.median, self.q95))
            return (
                f"For every 100 times that it was recorded, about {count} extra onsets followed "
                f"(plausibly {low} to {high}), not counting those that they set off in turn."
            )
        when = "While it was on" if self.step is None else f"When it was {_two_figures(self.step)} higher"
        return f"{when}, unprompted bursts began {_as_often(self.q05, self.median, self.q95)}."


@dataclass(frozen=True)
class Day:
    """`bands` has the 5th, 50th and 95th percentiles of the baseline's ratio, and NaN where unobserved."""

    hours: Floats
    bands: Floats
    sentence: str


def effects_of(posterior: Posterior, labels: Mapping[str, str]) -> list[Effect]:
    """The clear ones first, and cues before states and levels."""
    found = []
    for name, row in contextual.effects(posterior.draws, posterior.labels).items():
        step = None
        if row["kind"] == "level":
            step = float(posterior.draws["level_sd"][:, posterior.labels["level"].index(name)].mean())
        median, q05, q95 = (float(row[part]) for part in ("median", "q05", "q95"))
        found.append(Effect(labels.get(name, name), str(row["kind"]), median, q05, q95, step))
    return sorted(found, key=lambda e: (not e.is_clear, e.kind != "cue", -e.median))


def day_of(posterior: Posterior, cohort: Cohort) -> Day | None:
    """None if no session has a date."""
    seen = np.zeros(_STEPS)
    for session in cohort:
        if session.started_at_ms is not None:
            start = minute_of_day(session.started_at_ms, session.context.timezone)
            steps = np.arange(start // STEP_MIN, (start + session.duration) // STEP_MIN + 1, dtype=np.int64)
            seen += np.bincount(steps % _STEPS, minlength=_STEPS)
    if not seen.any():
        return None
    curve, hours = contextual.hour_curve(posterior.draws), (np.arange(_STEPS) + 0.5) * STEP_MIN / 60
    bands = np.where(seen >= _SELDOM * seen.max(), np.quantile(curve, [0.05, 0.5, 0.95], axis=1), np.nan)
    peak, trough = np.nanargmax(bands[1]), np.nanargmin(bands[1])
    low, median, high = np.quantile(curve[peak] / curve[trough], [0.05, 0.5, 0.95]).tolist()
    if low <= 1:
        return Day(hours, bands, "No observed hour of the day was clearly busier than another.")
    busiest, calmest = (f"{round(hours[step]) % 24:02}:00" for step in (peak, trough))
    return Day(
        hours,
        bands,
        f"Around {busiest}, unprompted bursts began {_as_often(low, median, high)} as around {calmest}.",
    )


def _as_often(low: float, median: float, high: float) -> str:
    digits = 1 if low >= 1.2 else 2
    return f"about {median:.{digits}f} times (plausibly {low:.{digits}f} to {high:.{digits}f}) as often"


def _two_figures(value: float) -> str:
    return f"{value:,.0f}" if value >= 10 else f"{value:.2g}"
