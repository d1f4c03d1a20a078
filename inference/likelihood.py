"""Likelihoods and compensators of stored draws, without JAX."""

from collections.abc import Iterator

import numpy as np

from inference import personal_likelihood
from inference.cohort import Cohort, ObservedSession
from inference.families import FAMILIES, marked, nhpp, powerlaw
from inference.families.base import Draws, Floats, Kernel
from inference.posterior import Posterior

_POWERLAW_TOLERANCE = 1e-7


def session_log_likelihoods(posterior: Posterior, cohort: Cohort) -> Floats:
    """The log-likelihood of each session's onset times, as [draw, session].

    For `marked` it leaves out which behaviour came, so that all families can be compared.
    """
    if posterior.family == "personal":
        return personal_likelihood.session_log_likelihoods(posterior, cohort)
    kernel = _kernel(posterior)
    result = np.empty((posterior.size, len(cohort)))
    for column, session in enumerate(cohort):
        if kernel is None:
            result[:, column] = _memoryless_log_likelihood(nhpp.as_nhpp(posterior.draws), session)
        else:
            result[:, column] = _hawkes_log_likelihood(posterior, kernel, session)
    return result


def rescaled_times(posterior: Posterior, session: ObservedSession) -> tuple[Floats, float]:
    """The compensator at each onset and at the session's end, at the posterior mean.

    For `personal` it is the forecast's own, which learns the patient and the session as it goes.
    """
    if posterior.family == "personal":
        compensator = np.cumsum(
            np.maximum(list(personal_likelihood.predictive_hazards(posterior, session)), 0)
        )
        return compensator[:-1], float(compensator[-1])
    mean = posterior.at_mean()
    times = np.append(session.onsets, session.duration)
    kernel = _kernel(mean)
    if kernel is None:
        draws = nhpp.as_nhpp(mean.draws)
        compensator = np.concatenate([nhpp.expected_onsets(draws, 0.0, at) for at in times])
    else:
        compensator = FAMILIES[mean.family].baseline(mean.draws) * times
        compensator += _triggered(kernel, times, _additions(mean, session))
    return compensator[:-1], float(compensator[-1])


def branching_factor(posterior: Posterior) -> Floats | None:
    """For each draw, the onsets that one onset triggers directly. None where onsets trigger nothing."""
    factor = FAMILIES[posterior.family].branching_factor
    return factor(posterior.draws) if factor else None


def excitation_levels(times: Floats, rates: Floats, additions: Floats | None = None) -> Iterator[Floats]:
    """At each time, the sum of `addition * exp(-rates * lag)` over the earlier ones.

    Additions default to 1.
    """
    level = np.zeros_like(rates)
    for index, gap in enumerate(np.diff(times, prepend=0.0)):
        if index:
            level = (level + (1 if additions is None else additions[index - 1])) * np.exp(rates * -gap)
        yield level


def _additions(posterior: Posterior, session: ObservedSession) -> Floats:
    """What each onset adds to the kernel's terms, as [onset, term or 1, 1]."""
    if posterior.family == "marked":
        return marked.one_hot(session.behaviors)[..., None]
    return np.ones((len(session.onsets), 1, 1))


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


def _hawkes_log_likelihood(posterior: Posterior, kernel: Kernel, session: ObservedSession) -> Floats:
    baseline, additions = FAMILIES[posterior.family].baseline(posterior.draws), _additions(posterior, session)
    total = -baseline * session.duration
    spent = np.zeros_like(kernel.rates)
    levels = excitation_levels(session.onsets, kernel.rates, additions)
    for at, addition, level in zip(session.onsets, additions, levels, strict=True):
        total += np.log(baseline + np.einsum("kd,kd->d", level, kernel.jumps))
        spent -= addition * np.expm1(kernel.rates * (at - session.duration))
    total -= (kernel.jumps * spent / kernel.rates).sum(axis=0)
    return total


def _triggered(kernel: Kernel, times: Floats, additions: Floats) -> Floats:
    """The integral of the excitation up to each time, for a single draw. All but the last are onsets."""
    jumps, rates = kernel
    after_onsets = np.array(list(excitation_levels(times, rates, additions)))[:-1] + additions
    gained = after_onsets * -np.expm1(-np.diff(times)[:, None, None] * rates) * jumps / rates
    return np.append(0.0, np.cumsum(gained.sum(axis=(1, 2))))
