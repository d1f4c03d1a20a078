"""An intensity that follows the session's clock, `alpha * k * t ** (k - 1)`."""

import numpy as np

from inference.families import poisson
from inference.families.base import UNIT_GAMMA, Draws, Family, Floats, Parameter
from inference.onsets import MERGE_GAP_MS, MS_PER_MINUTE

# The intensity at t = 0 is zero or infinite, so it is read half a recorder's sample later.
EARLIEST_MIN = MERGE_GAP_MS / 2 / MS_PER_MINUTE
_LARGEST_LOG = 600.0


def as_nhpp(draws: Draws, family: Family | None = None) -> Draws:
    """Draws of a family without a kernel, as those of `nhpp`. By default it is `nhpp` or `poisson`."""
    family = family or (FAMILY if "k" in draws else poisson.FAMILY)
    baseline = family.baseline(draws)
    return {"alpha": baseline, "k": family.trend(draws) if family.trend else np.ones_like(baseline)}


def intensity(draws: Draws, at: float) -> Floats:
    log_at = np.log(max(at, EARLIEST_MIN))
    return _bounded_exp(np.log(draws["alpha"]) + np.log(draws["k"]) + (draws["k"] - 1) * log_at)


def expected_onsets(draws: Draws, start: float, length: float) -> Floats:
    """The intensity's integral over `length` minutes from `start`."""
    end = start + length
    if end <= 0:
        return np.zeros_like(draws["k"])
    since_zero = _bounded_exp(np.log(draws["alpha"]) + draws["k"] * np.log(end))
    if start <= 0:
        return since_zero
    share: Floats = -np.expm1(-draws["k"] * np.log1p(length / start))
    return since_zero * share


def _bounded_exp(logarithm: Floats) -> Floats:
    return np.exp(np.minimum(logarithm, _LARGEST_LOG))


FAMILY = Family(
    name="nhpp",
    title="Non-homogeneous Poisson process",
    plain_title="A trend, no bursts",
    parameters={
        "alpha": Parameter("expected onsets in the first minute"),
        "k": Parameter("trend: above 1 the rate rises through a session"),
    },
    priors={"alpha": UNIT_GAMMA, "k": UNIT_GAMMA},
    baseline=lambda draws: draws["alpha"],
    trend=lambda draws: draws["k"],
)
