"""Whether the paper's fixed priors, rather than the data, decide a fit."""

import numpy as np

from inference.families import FAMILIES
from inference.families.base import Floats, Prior
from inference.posterior import Posterior

_LARGEST_PULL = 0.5  # in posterior standard deviations
_EDGE = 0.05
_MOST_AT_THE_EDGE = 0.15


def steered_parameters(posterior: Posterior) -> list[str]:
    """None for a family that learns patients, whose priors scale with the data."""
    family = FAMILIES[posterior.family]
    if family.learns_patients:
        return []
    own = {
        name: draws for name, draws in posterior.draws.items() if name in family.priors and draws.ndim == 1
    }
    return [name for name, draws in own.items() if np.ptp(draws) > 0 and _steers(family.priors[name], draws)]


def steering_warning(posterior: Posterior) -> str | None:
    names = steered_parameters(posterior)
    if not names:
        return None
    return (
        f"The paper's fixed priors are steering {' and '.join(names)}. They suit hundreds of onsets that are "
        "minutes apart. The family auto also tries models whose priors scale with the data."
    )


def _steers(prior: Prior, draws: Floats) -> bool:
    if prior.distribution == "uniform":
        low, high = prior.arguments
        return bool(np.mean(draws > high - _EDGE * (high - low)) > _MOST_AT_THE_EDGE)
    if prior.distribution != "gamma" or draws.min() <= 0:
        return False
    shape, rate = prior.arguments
    logs = np.log(draws)
    log_density = (shape - 1) * logs - rate * draws
    # On the plain scale it drags a fast rate down. On the log scale it lifts a slow one that is little known.
    return max(_pull(draws, log_density), _pull(logs, log_density + logs)) > _LARGEST_PULL


def _pull(values: Floats, log_prior: Floats) -> float:
    """How far the mean would move without the prior, to first order, in standard deviations."""
    return float(abs(np.cov(values, log_prior)[0, 1]) / values.std(ddof=1))
