"""A Hawkes process with the kernel `k * (c + lag) ** -p`, computed as a sum of exponentials.

The sum is a trapezoid rule in `log s` on `(c + t) ** -p = ∫ s ** (p - 1) * exp(-s * (c + t)) ds / Γ(p)`.
"""

import math

import numpy as np

from inference.families.base import (
    BASELINE,
    Draws,
    Family,
    Floats,
    InvalidPosterior,
    Kernel,
    Parameter,
    Prior,
)

# The longest session, and the longest horizon at its end. A stay has longer lags, but the error for an onset
# never grows beyond its size here, by when the kernel itself is minute.
_LONGEST_LAG_MIN = 7 * 24 * 60 + 1440
_SERVING_TOLERANCE = 3e-4
_SCORING_TOLERANCE = 1e-7
_LARGEST_ERROR = 1e-3
_MOST_TERMS = 160


def decay_grid(c: Floats, p: Floats, tolerance: float, longest_lag: float) -> tuple[Floats, float]:
    """Rates, and their step in `log s`, that give about this relative error over the range of `c` and `p`."""
    least_p, most_p = float(p.min()), float(p.max())
    step = 1.0
    while step > 0.1 and _log_step_error(most_p, step) > math.log(tolerance):
        step *= 0.95
    log_slowest = (math.log(tolerance) + math.lgamma(least_p + 1)) / least_p - math.log(longest_lag + c.max())
    log_fastest = math.log(2 * most_p - math.log(tolerance)) - math.log(max(c.min(), 1e-12))
    terms = min(math.ceil((log_fastest - log_slowest) / step) + 1, _MOST_TERMS)
    return np.exp(log_slowest + step * np.arange(terms)), step


def _log_step_error(p: float, step: float) -> float:
    """The rule's leading error, 2 |Γ(p + 2πi / step)| / Γ(p), by Stirling's formula."""
    z = complex(p, 2 * math.pi / step)
    log_z = complex(math.log(abs(z)), math.atan2(z.imag, z.real))
    return ((z - 0.5) * log_z - z).real + math.log(2 * math.sqrt(2 * math.pi)) - math.lgamma(p)


def kernel(
    draws: Draws, tolerance: float = _SERVING_TOLERANCE, longest_lag: float = _LONGEST_LAG_MIN
) -> Kernel:
    c, p = draws["c"], draws["p"]
    grid, step = decay_grid(c, p, tolerance, longest_lag)
    rates = grid[:, None]
    log_weights = p * np.log(rates) - rates * c - np.array([math.lgamma(value) for value in p])
    return Kernel(jumps=draws["k"] * step * np.exp(np.minimum(log_weights, 200.0)), rates=rates)


def approximation_error(draws: Draws) -> float:
    """The served kernel's largest relative error, over all draws and any lag that a session allows."""
    c, p = draws["c"], draws["p"]
    jumps, rates = kernel({**draws, "k": np.ones_like(c)})
    lags = np.concatenate([[0.0], np.geomspace(1e-5, _LONGEST_LAG_MIN, 200)])[:, None]
    with np.errstate(all="ignore"):
        errors = np.abs(np.expm1(np.log(np.exp(-lags * rates.T) @ jumps) + p * np.log(c + lags)))
    return float(np.nan_to_num(errors, nan=np.inf).max())


def _check(draws: Draws) -> None:
    if approximation_error(draws) > _LARGEST_ERROR:
        raise InvalidPosterior(
            f"the power law cannot be served to within {_LARGEST_ERROR:.1%} with c from "
            f"{draws['c'].min():.3g} to {draws['c'].max():.3g} and p up to {draws['p'].max():.3g}"
        )


def _branching_factor(draws: Draws) -> Floats:
    factor: Floats = draws["k"] * draws["c"] ** (1 - draws["p"]) / (draws["p"] - 1)
    return factor


FAMILY = Family(
    name="powerlaw",
    title="Hawkes process, power-law kernel",
    plain_title="Bursts with a long tail",
    parameters={
        "mu": BASELINE,
        "k": Parameter("size of the excitation", may_equal_low=True),
        "c": Parameter("minutes before the decay takes hold"),
        "p": Parameter("exponent of the decay", low=1.0),
    },
    priors={
        "mu": Prior("uniform", (0.0, 2.0)),
        "k": Prior("uniform", (0.0, 4.0)),
        "c": Prior("uniform", (0.0, 4.0)),
        "p": Prior("uniform", (1.0, 4.0)),
    },
    kernel=kernel,
    branching_factor=_branching_factor,
    check=_check,
    precise_kernel=lambda draws: kernel(draws, _SCORING_TOLERANCE),
)
