"""Likelihoods and compensators of stored draws, without JAX."""

from collections.abc import Iterator

import numpy as np

from inference.cohort import Cohort, ObservedSession
from inference.families import FAMILIES, nhpp, powerlaw
from inference.families.base import Draws, Floats, Kernel
from inference.posterior import Posterior

_POWERLAW_TOLERANCE = 1e-7


def session_log_likelihoods(posterior: Posterior, cohort: Cohort) -> Floats:
    """The log-likelihood of each session's onset times, as [draw, session]."""
    kernel = _kernel(posterior)
    result = np.empty((posterior.size, len(cohort)))
    for column, session in enumerate(cohort):
        if kernel is None:
            result[:, column] = _memoryless_log_likelihood(nhpp.as_nhpp(posterior.draws), session)
        else:
            result[:, column] = _hawkes_log_likelihood(posterior.draws["mu"], kernel, session)
    return result


def rescaled_times(posterior: Posterior, session: ObservedSession) -> tuple[Floats, float]:
    """The compensator at each onset and at the session's end, at the posterior mean."""
    mean = posterior.at_mean()
    times = np.append(session.onsets, session.duration)
    kernel = _kernel(mean)
    if kernel is None:
        draws = nhpp.as_nhpp(mean.draws)
        compensator = np.concatenate([nhpp.expected_onsets(draws, 0.0, at) for at in times])
    else:
        compensator = mean.draws["mu"] * times + _triggered(kernel, times)
    return compensator[:-1], float(compensator[-1])


def branching_factor(posterior: Posterior) -> Floats | None:
    """For each draw, the onsets that one onset triggers directly. None where onsets trigger nothing."""
    factor = FAMILIES[posterior.family].branching_factor
    return factor(posterior.draws) if factor else None


def excitation_levels(times: Floats, rates: Floats) -> Iterator[Floats]:
    """At each time, the sum of `exp(-rates * lag)` over the earlier ones."""
    level = np.zeros_like(rates)
    for index, gap in enumerate(np.diff(times, prepend=0.0)):
        if index:
            level = (level + 1) * np.exp(rates * -gap)
        yield level


def _kernel(posterior: Posterior) -> Kernel | None:
    if posterior.family == "powerlaw":
        return powerlaw.kernel(posterior.draws, _POWERLAW_TOLERANCE)
    kernel = FAMILIES[posterior.family].kernel
    return kernel(posterior.draws) if kernel else None


def _memoryless_log_likelihood(draws: Draws, session: ObservedSession) -> Floats:
    log_times = np.log(np.maximum(session.onsets, nhpp.EARLIEST_MIN))
    at_onsets: Floats = (
        len(log_times) * np.log(draws["alpha"] * draws["k"]) + (draws["k"] - 1) * log_times.sum()
    )
    return at_onsets - nhpp.expected_onsets(draws, 0.0, session.duration)


def _hawkes_log_likelihood(baseline: Floats, kernel: Kernel, session: ObservedSession) -> Floats:
    total = -baseline * session.duration
    spent = np.zeros_like(kernel.rates)
    for at, level in zip(session.onsets, excitation_levels(session.onsets, kernel.rates), strict=True):
        total += np.log(baseline + np.einsum("kd,kd->d", level, kernel.jumps))
        spent -= np.expm1(kernel.rates * (at - session.duration))
    total -= (kernel.jumps * spent / kernel.rates).sum(axis=0)
    return total


def _triggered(kernel: Kernel, times: Floats) -> Floats:
    """The integral of the excitation up to each time, for a single draw. All but the last are onsets."""
    jumps, rates = kernel.jumps[:, 0], kernel.rates[:, 0]
    after_onsets = np.array(list(excitation_levels(times, rates)))[:-1] + 1
    gained = (after_onsets * -np.expm1(-np.diff(times)[:, None] * rates)) @ (jumps / rates)
    return np.append(0.0, np.cumsum(gained))
