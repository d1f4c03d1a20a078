"""Evaluates a stored model, or its family refitted with sessions held out. Too heavy for the server."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from app.errors import Conflict
from app.models.exposure import Basis
from app.validation.options import Holdout
from app.validation.subject import BASIS_NOTES, Subject
from inference.cohort import Cohort
from inference.evaluation.evaluate import Evaluation, Fold, evaluate
from inference.evaluation.goodness import MeanSd, gap_statistics
from inference.evaluation.holdout import Split, split_later, split_patients
from inference.evaluation.results import Unavailable
from inference.evaluation.windows import WindowRule
from inference.families.base import Floats
from inference.likelihood import branching_factor
from inference.posterior import Posterior
from inference.simulation import simulate_onsets

Progress = Callable[[float], None]


@dataclass(frozen=True)
class Branching:
    draws: Floats
    mean: float
    q05: float
    median: float
    q95: float
    p_above_1: float


@dataclass(frozen=True)
class Assessment:
    """With several folds, `posterior`, `branching` and `gaps` are the first fold's."""

    posterior: Posterior
    evaluation: Evaluation
    basis: Basis
    basis_note: str
    branching: Branching | Unavailable
    gaps: dict[str, MeanSd] | Unavailable
    doubts: list[str] = field(default_factory=list)
    folds: Sequence[Fold] = ()


def part_of(progress: Progress, start: float, end: float) -> Progress:
    return lambda share: progress(start + share * (end - start))


def assess_stored(
    subject: Subject, rule: WindowRule, progress: Progress, only_new: bool = False
) -> Assessment:
    scored = set(filter(subject.exposure.is_new, subject.session_ids)) if only_new else subject.session_ids
    if not scored:
        raise Conflict(
            f"not available: no session is known to be new to {subject.model.id}, so use --holdout"
        )
    folds = [Fold(subject.posterior, scored, subject.exposure.seen)]
    evaluation = evaluate(subject.cohort, folds, rule, progress)
    basis = subject.exposure.basis(scored)
    return _assessment(folds, evaluation, basis, BASIS_NOTES[basis], [])


def plan_splits(cohort: Cohort, holdout: Holdout, folds: int) -> list[Split] | Unavailable:
    if holdout == "patients":
        return split_patients(cohort, folds)
    split = split_later(cohort)
    return split if isinstance(split, Unavailable) else [split]


def assess_held_out(
    cohort: Cohort, family: str, splits: list[Split], rule: WindowRule, progress: Progress
) -> Assessment | Unavailable:
    from inference.evaluation.trial_fits import fit_splits  # loads JAX, which a stored model does not need

    fits = fit_splits(family, splits, seed=rule.seed, progress=part_of(progress, 0, 0.6))
    if isinstance(fits, Unavailable):
        return fits
    evaluation = evaluate(cohort, fits.folds, rule, part_of(progress, 0.6, 1))
    return _assessment(fits.folds, evaluation, "held_out", _describe_splits(splits), fits.doubts)


def _describe_splits(splits: list[Split]) -> str:
    held_out = [session for split in splits for session in split.held_out]
    patients = {session.patient_id for session in held_out}
    onsets = sum(len(session.onsets) for session in held_out)
    size = f"sessions: {len(held_out):,}, onsets: {onsets:,}"
    if len(splits) > 1:
        return (
            f"Held out: each of {len(splits)} groups of patients was scored by a fit to the others ({size})."
        )
    if patients.isdisjoint(session.patient_id for session in splits[0].training):
        return f"Held out: scored on patients whom the fit never saw (patients: {len(patients)}, {size})."
    return f"Held out: scored on later sessions that the fit never saw ({size})."


def _assessment(
    folds: Sequence[Fold], evaluation: Evaluation, basis: Basis, note: str, doubts: list[str]
) -> Assessment:
    posterior, rng = folds[0].posterior, np.random.default_rng(0)
    gaps = gap_statistics(
        simulate_onsets(posterior, session.duration, rng) for session in evaluation.sessions
    )
    return Assessment(posterior, evaluation, basis, note, _branching(posterior), gaps, doubts, folds)


def _branching(posterior: Posterior) -> Branching | Unavailable:
    draws = branching_factor(posterior)
    if draws is None:
        return Unavailable("in a Poisson family no onset triggers another")
    q05, median, q95 = np.quantile(draws, [0.05, 0.5, 0.95]).tolist()
    return Branching(draws, float(draws.mean()), q05, median, q95, float((draws > 1).mean()))
