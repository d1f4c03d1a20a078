"""An intensity that follows the session's clock, `alpha * k * t ** (k - 1)`."""

import numpy as np

from inference.families.base import UNIT_GAMMA, Draws, Family, Floats, Parameter
from inference.onsets import MERGE_GAP_MS, MS_PER_MINUTE

# The intensity at t = 0 is zero or infinite, so it is read half a recorder's sample later.
EARLIEST_MIN = MERGE_GAP_MS / 2 / MS_PER_MINUTE
_LARGEST_LOG = 600.0


def as_nhpp(draws: Draws) -> Draws:
    """Draws of `nhpp` as they are, and draws of `poisson` as its case without a trend."""
    return draws if "k" in draws else {"alpha": draws["mu"], "k": np.ones_like(draws["mu"])}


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
    parameters={
        "alpha": Parameter("expected onsets in the first minute"),
        "k": Parameter("trend: above 1 the rate rises through a session"),
    },
    priors={"alpha": UNIT_GAMMA, "k": UNIT_GAMMA},
)
