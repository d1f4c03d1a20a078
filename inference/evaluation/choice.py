"""`auto`: the family that forecasts held-out sessions best. Importing this loads JAX."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from inference.cohort import Cohort, ObservedSession, apart, observed_cohort
from inference.evaluation.bootstrap import Bootstrap
from inference.evaluation.holdout import Split, split_later
from inference.evaluation.results import Unavailable
from inference.evaluation.time_scales import time_scales
from inference.evaluation.trial_fits import fit_splits
from inference.evaluation.windows import WindowRule, forecast_windows, log_losses
from inference.families import DEFAULT_FAMILY, FAMILIES
from inference.families.base import Floats
from inference.fitting.fit import TARGETS
from inference.online.build import build_engine
from inference.posterior import Posterior
from inference.steering import steered_parameters

_FEWEST_SESSIONS = 5
_FEWEST_ONSETS = 10
# More than this seldom changes a choice. Both must be reached, so sparse records are kept whole.
_PLENTY_TO_FIT = 1000
_PLENTY_TO_SCORE = 500
_NEGLIGIBLE = 0.002


@dataclass(frozen=True)
class Selection:
    """`trials` were fitted to `split.training`. `losses` are mean log losses on `split.held_out`."""

    family: str
    reason: str
    split: Split | None = None
    trials: Mapping[str, Posterior] = field(default_factory=dict)
    losses: Mapping[str, float] = field(default_factory=dict)
    horizons: tuple[float, ...] = ()

    def falling_back(self, problem: str) -> "Selection | None":
        """To the best of the simpler families, when the chosen one could not be fitted in full."""
        names = list(self.trials)
        if not (simpler := names[: names.index(self.family)]):
            return None
        family = min(simpler, key=self.losses.__getitem__)
        reason = f"{self.reason}; {family} takes the place of {self.family}, because {problem}"
        return replace(self, family=family, reason=reason)


def candidates(cohort: Cohort) -> list[str]:
    """The simplest first: the default family, and those that learn patients. Context needs dates."""
    dated = any(session.started_at_ms is not None for session in cohort)
    learners = [
        name
        for name, family in FAMILIES.items()
        if family.learns_patients and name in TARGETS and (dated or not family.uses_context)
    ]
    return [DEFAULT_FAMILY, *sorted(learners, key=lambda name: len(FAMILIES[name].parameters))]


def trial_split(cohort: Cohort) -> Split | Unavailable:
    """Each patient's later sessions, if they are enough to judge a model by."""
    split = split_later(cohort)
    return split if isinstance(split, Unavailable) else _shortfall(split.held_out) or split


def later_sessions(cohort: Cohort, among: Collection[str]) -> list[ObservedSession] | Unavailable:
    """The latest of these sessions that no trial fit of `select_family` sees."""
    split = split_later(cohort)
    later = [] if isinstance(split, Unavailable) else [s for s in split.held_out if s.session_id in among]
    return _shortfall(later) or _latest(later, _PLENTY_TO_SCORE)


def bounded(split: Split) -> Split:
    return Split(_latest(split.training, _PLENTY_TO_FIT), _latest(split.held_out, _PLENTY_TO_SCORE))


def select_family(
    cohort: Cohort,
    *,
    seed: int = 0,
    sessions_apart: bool = False,
    progress: Callable[[float], None] = lambda _: None,
) -> Selection:
    """Candidates fitted with `sessions_apart` are still scored as they would be served."""
    cohort = observed_cohort(cohort)
    whole = trial_split(cohort)
    if isinstance(whole, Unavailable):
        return _without_comparison(cohort, seed, whole)
    split = bounded(whole)
    fitted_to = Split(apart(split.training), split.held_out) if sessions_apart else split
    names = candidates(fitted_to.training)
    rule = WindowRule(horizons=time_scales(split.training), counts=False)
    trials, windows = {}, {}
    remarks: list[str] = []
    for place, name in enumerate(names):

        def advance(share: float, done: int = place) -> None:
            progress((done + share) / len(names))

        fits = fit_splits(name, [fitted_to], seed=seed, progress=advance)
        if isinstance(fits, Unavailable):
            remarks.append(f"{name} was left out: {fits.reason}")
            continue
        (fold,) = fits.folds
        remarks += fits.doubts
        trials[name] = fold.posterior
        scored = {session.session_id for session in split.held_out}
        windows[name] = forecast_windows(build_engine(fold.posterior), cohort, scored, rule)
    if not windows or len(set(next(iter(windows.values()))["session"])) < _FEWEST_SESSIONS:
        why = "the held-out sessions are too short to score" if windows else remarks[0]
        return _without_comparison(cohort, seed, Unavailable(why))
    losses = {name: log_losses(own) for name, own in windows.items()}
    steered = {name for name, posterior in trials.items() if steered_parameters(posterior)}
    family, verdict = pick(losses, Bootstrap(next(iter(windows.values()))["session"]), steered)
    means = {name: float(own.mean()) for name, own in losses.items()}
    figures = ", ".join(f"{name} {loss:.4f}" for name, loss in means.items())
    reason = (
        f"on {len(split.held_out):,} later sessions held out from the fits, {verdict} (log loss: {figures})"
    )
    return Selection(family, "; ".join([reason, *remarks]), split, trials, means, tuple(rule.horizons))


def pick(losses: Mapping[str, Floats], bootstrap: Bootstrap, steered: set[str]) -> tuple[str, str]:
    """The first family within a standard error of the best, and why. A `steered` one wins no tie."""
    best = min(losses, key=lambda name: losses[name].mean())

    def ties(name: str) -> bool:
        behind = losses[name] - losses[best]
        return bool(behind.mean() <= max(bootstrap.means(behind).std(), _NEGLIGIBLE * losses[best].mean()))

    tied = [name for name in losses if ties(name)]
    family = next(name for name in tied if name == best or name not in steered)
    if family != best:
        return family, f"{family} forecast as well as {best}, within chance, and is simpler"
    if tied[0] != best:
        return best, f"{tied[0]} came close to {best}, but the paper's fixed priors were steering it"
    return best, f"{best} forecast best"


def _without_comparison(cohort: Cohort, seed: int, why: Unavailable) -> Selection:
    simplest, scaled = candidates(cohort)[:2]
    too_little = f"there is too little data to compare families ({why.reason})"
    fits = fit_splits(simplest, [Split(list(cohort), [])], seed=seed)
    if isinstance(fits, Unavailable) or not steered_parameters(fits.folds[0].posterior):
        return Selection(simplest, f"{too_little}, so it is the simplest, {simplest}")
    return Selection(
        scaled, f"{too_little}, and the paper's fixed priors would steer {simplest}, so it is {scaled}"
    )


def _shortfall(held_out: Cohort) -> Unavailable | None:
    onsets = sum(len(session.onsets) for session in held_out)
    if len(held_out) >= _FEWEST_SESSIONS and onsets >= _FEWEST_ONSETS:
        return None
    return Unavailable(
        f"it needs {_FEWEST_SESSIONS} later sessions with {_FEWEST_ONSETS} onsets between them, "
        f"and has {len(held_out)} with {onsets}"
    )


def _latest(sessions: Cohort, plenty: int) -> list[ObservedSession]:
    onsets = np.cumsum([len(session.onsets) for session in reversed(sessions)])
    return list(sessions[-max(plenty, int(np.searchsorted(onsets, plenty)) + 1) :])
