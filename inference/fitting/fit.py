"""Fit a family to a cohort, and say whether the result can be trusted."""

import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from inference.cohort import Cohort, ObservedSession, Recorded, observed_cohort
from inference.families import FAMILIES
from inference.fitting import contextual, marked, personal, pooled
from inference.fitting.convergence import Diagnostics, diagnose, find_problems
from inference.fitting.nuts import Chains, Samples, joined
from inference.fitting.settings import PAPER_SETTINGS, SamplerSettings
from inference.fitting.target import Target
from inference.posterior import InvalidPosterior, Posterior, summarize, validate

__all__ = ["PAPER_SETTINGS", "TARGETS", "FitResult", "SamplerSettings", "TooLittleData", "fit", "fit_target"]

TARGETS: Mapping[str, Callable[[Cohort], Target]] = {
    "poisson": pooled.poisson_target,
    "nhpp": pooled.nhpp_target,
    "exp": pooled.exp_target,
    "exp2": pooled.exp2_target,
    "powerlaw": pooled.powerlaw_target,
    "personal": personal.personal_target,
    "marked": marked.marked_target,
    "contextual": contextual.contextual_target,
}

_FAMILY_SETTINGS = {
    # Its posterior runs into its priors' limits, where only small steps do not diverge.
    "powerlaw": SamplerSettings(target_accept=0.99, draws=1500),
    # Its target is whitened, so the warm-up has only a step size to find.
    "contextual": SamplerSettings(warmup=200, draws=750),
}
_FEWEST_ONSETS = 10
_CAUTIOUS_TARGETS = (0.95, 0.99, 0.999, 0.9995)
_MOST_DOUBLINGS = 3
_FAR_APART_R_HAT = 1.2


class TooLittleData(ValueError):
    """The cohort cannot support a fit. The message is one line and says what is missing."""


@dataclass(frozen=True)
class FitResult:
    """`settings` are those of the run that was kept. `seconds` includes compilation and retries."""

    posterior: Posterior
    parameters: Mapping[str, Mapping[str, float]]
    divergences: int
    problems: tuple[str, ...]
    settings: SamplerSettings
    seconds: float

    @property
    def converged(self) -> bool:
        return not self.problems


def fit(
    cohort: Iterable[ObservedSession | Recorded],
    family: str,
    *,
    seed: int,
    settings: SamplerSettings | None = None,
    progress: Callable[[float], None] | None = None,
) -> FitResult:
    """The same cohort, seed and settings give the same draws. `progress` rises from 0 to 1."""
    if family not in TARGETS:
        raise ValueError(f"family must be one of {', '.join(TARGETS)}, not {family!r}")
    started = time.perf_counter()
    cohort = observed_cohort(cohort)
    _check_enough_data(cohort)
    result = fit_target(TARGETS[family](cohort), family, seed=seed, settings=settings, progress=progress)
    problems = result.problems
    try:
        validate(result.posterior)
    except InvalidPosterior as error:
        problems += (f"the draws cannot be served: {error}",)
    return replace(result, problems=problems, seconds=time.perf_counter() - started)


def fit_target(
    target: Target,
    family: str,
    *,
    seed: int,
    settings: SamplerSettings | None = None,
    progress: Callable[[float], None] | None = None,
) -> FitResult:
    """Sample any target. `family` names the posterior, and need not be one that can be served."""
    started = time.perf_counter()
    settings = settings or _FAMILY_SETTINGS.get(family, SamplerSettings())
    meter = _Meter(progress, settings.warmup + settings.draws)
    chains = Chains(target, settings.chains, settings.warmup, seed)
    retries = [value for value in _CAUTIOUS_TARGETS if settings.persistent and value > settings.target_accept]
    for attempt, target_accept in enumerate((settings.target_accept, *retries)):
        chains.restart(target_accept, meter.advance)
        sample = partial(chains.sample, on_steps=meter.advance, stop_at_divergence=attempt < len(retries))
        samples, diagnostics, problems = _sample_enough(sample, family, settings)
        if not _needs_restart(samples, diagnostics):
            break
    meter.finish()
    posterior = _posterior(family, samples, target)
    return FitResult(
        posterior=posterior,
        parameters={name: row | diagnostics[name]._asdict() for name, row in summarize(posterior).items()},
        divergences=samples.divergences,
        problems=problems,
        settings=replace(settings, target_accept=target_accept, draws=posterior.size // settings.chains),
        seconds=time.perf_counter() - started,
    )


def _check_enough_data(cohort: Cohort) -> None:
    if not cohort:
        raise TooLittleData("there are no ended sessions to fit: import or record some first")
    onsets = sum(len(session.onsets) for session in cohort)
    if onsets < _FEWEST_ONSETS:
        raise TooLittleData(
            f"a fit needs at least {_FEWEST_ONSETS} onsets, and the ended sessions have {onsets}"
        )
    if not any(session.duration > 0 for session in cohort):
        raise TooLittleData("a fit needs observed time, and every ended session has a length of zero")


class _Meter:
    """The planned steps take progress to 90%. Any further steps close in on the rest."""

    def __init__(self, report: Callable[[float], None] | None, planned: int) -> None:
        self._report = report or (lambda _: None)
        self._planned = planned
        self._done = 0
        self._report(0.0)

    def advance(self, steps: int) -> None:
        self._done += steps
        share = self._done / self._planned
        self._report(0.9 * share if share <= 1 else 1 - 0.1 / share)

    def finish(self) -> None:
        self._report(1.0)


def _needs_restart(samples: Samples, diagnostics: Mapping[str, Diagnostics]) -> bool:
    """More draws cannot undo a divergence, nor soon unite chains that are far apart."""
    return samples.divergences > 0 or max(values.r_hat for values in diagnostics.values()) > _FAR_APART_R_HAT


def _sample_enough(
    sample: Callable[[int], Samples], family: str, settings: SamplerSettings
) -> tuple[Samples, dict[str, Diagnostics], tuple[str, ...]]:
    known = FAMILIES.get(family, FAMILIES["exp"])
    samples, doublings = sample(settings.draws), 0
    while True:
        diagnostics = diagnose({**samples.draws, **known.derived(samples.draws)})
        problems = find_problems(diagnostics, samples.divergences, known.least_ess)
        hopeless = _needs_restart(samples, diagnostics)
        if not problems or hopeless or not settings.persistent or doublings == _MOST_DOUBLINGS:
            return samples, diagnostics, problems
        samples = joined(samples, sample(settings.draws * 2**doublings))
        doublings += 1


def _posterior(family: str, samples: Samples, target: Target) -> Posterior:
    names = FAMILIES[family].parameters if family in FAMILIES else samples.draws
    chains, length = next(iter(samples.draws.values())).shape[:2]
    constants = {name: np.tile(values, (chains, length, 1)) for name, values in target.constants.items()}
    found = samples.draws | constants
    draws = {name: found[name].reshape(-1, *found[name].shape[2:]) for name in names if name in found}
    return Posterior(family, draws, chains=chains, labels=target.labels)
