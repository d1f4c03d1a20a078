"""Likelihoods and compensators of stored draws, without JAX."""

from collections.abc import Iterator

import numpy as np

from inference import personal_likelihood
from inference.carried import carried_levels, onset_sizes
from inference.cohort import Cohort, ObservedSession, observed_cohort
from inference.families import FAMILIES, nhpp
from inference.families.base import Draws, Floats, Kernel
from inference.posterior import Posterior


def session_log_likelihoods(posterior: Posterior, cohort: Cohort) -> Floats:
    """The log-likelihood of each session's onset times, given those that it carries, as [draw, session].

    For `marked` it leaves out which behaviour came, so that all families can be compared.
    """
    family, draws, cohort = FAMILIES[posterior.family], posterior.draws, observed_cohort(cohort)
    if family.learns_patients:
        return personal_likelihood.session_log_likelihoods(posterior, cohort)
    kernel, by_behavior = _kernel(posterior), family.by_behavior is not None
    result = np.empty((posterior.size, len(cohort)))
    if kernel is None:
        for column, session in enumerate(cohort):
            result[:, column] = _memoryless_log_likelihood(nhpp.as_nhpp(draws, family), session)
        return result
    for column, (session, carried) in enumerate(carried_levels(cohort, kernel.rates, by_behavior)):
        sizes = onset_sizes(session, by_behavior)
        result[:, column] = _hawkes_log_likelihood(family.baseline(draws), kernel, session, sizes, carried)
    return result


def compensators(posterior: Posterior, cohort: Cohort) -> Iterator[Floats]:
    """For each session, the compensator at each onset and then at its end, at the posterior mean.

    For `personal` it is the forecast's own, which learns the patient and the session as it goes.
    """
    family, mean = FAMILIES[posterior.family], posterior.at_mean()
    kernel, by_behavior = _kernel(mean), family.by_behavior is not None
    if family.learns_patients:
        yield from personal_likelihood.compensators(posterior, cohort)
    elif kernel is None:
        draws = nhpp.as_nhpp(mean.draws, family)
        for session in cohort:
            times = np.append(session.onsets, session.duration)
            yield np.concatenate([nhpp.expected_onsets(draws, 0.0, at) for at in times])
    else:
        for session, carried in carried_levels(observed_cohort(cohort), kernel.rates, by_behavior):
            times = np.append(session.onsets, session.duration)
            triggered = _triggered(kernel, times, onset_sizes(session, by_behavior), carried)
            yield family.baseline(mean.draws) * times + triggered


def rescaled_times(posterior: Posterior, session: ObservedSession) -> tuple[Floats, float]:
    """One session's compensator at each onset, and at its end."""
    (compensator,) = compensators(posterior, [session])
    return compensator[:-1], float(compensator[-1])


def branching_factor(posterior: Posterior) -> Floats | None:
    """For each draw, the onsets that one onset triggers directly. None where onsets trigger nothing."""
    factor = FAMILIES[posterior.family].branching_factor
    return factor(posterior.draws) if factor else None


def excitation_levels(
    times: Floats, rates: Floats, additions: Floats | None = None, carried: Floats | None = None
) -> Iterator[Floats]:
    """At each time, the sum of `addition * exp(-rates * lag)` over the earlier ones.

    Additions default to 1. `carried` is the level at time 0.
    """
    level = np.zeros_like(rates) if carried is None else carried
    for index, gap in enumerate(np.diff(times, prepend=0.0)):
        if index:
            level = level + (1 if additions is None else additions[index - 1])
        level = level * np.exp(rates * -gap)
        yield level


def _kernel(posterior: Posterior) -> Kernel | None:
    family = FAMILIES[posterior.family]
    kernel = family.precise_kernel or family.kernel
    return kernel(posterior.draws) if kernel else None


def _memoryless_log_likelihood(draws: Draws, session: ObservedSession) -> Floats:
    log_times = np.log(np.maximum(session.onsets, nhpp.EARLIEST_MIN))
    at_onsets: Floats = (
        len(log_times) * np.log(draws["alpha"] * draws["k"]) + (draws["k"] - 1) * log_times.sum()
    )
    return at_onsets - nhpp.expected_onsets(draws, 0.0, session.duration)


def _hawkes_log_likelihood(
    baseline: Floats, kernel: Kernel, session: ObservedSession, sizes: Floats, carried: Floats
) -> Floats:
    total = -baseline * session.duration
    spent = -carried * np.expm1(kernel.rates * -session.duration)
    levels = excitation_levels(session.onsets, kernel.rates, sizes, carried)
    for at, size, level in zip(session.onsets, sizes, levels, strict=True):
        total += np.log(baseline + np.einsum("kd,kd->d", level, kernel.jumps))
        spent -= size * np.expm1(kernel.rates * (at - session.duration))
    total -= (kernel.jumps * spent / kernel.rates).sum(axis=0)
    return total


def _triggered(kernel: Kernel, times: Floats, sizes: Floats, carried: Floats) -> Floats:
    """The integral of the excitation up to each time, for a single draw. All but the last are onsets."""
    jumps, rates = kernel
    after_onsets = np.array(list(excitation_levels(times, rates, sizes, carried)))[:-1] + sizes
    waits = np.diff(times, prepend=0.0)[:, None, None]
    gained = np.concatenate([carried[None], after_onsets]) * -np.expm1(-waits * rates) * jumps / rates
    return np.cumsum(gained.sum(axis=(1, 2)))
