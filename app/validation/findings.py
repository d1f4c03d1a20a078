"""Everything that a report shows, computed before any of it is laid out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from sqlalchemy import or_

from app.alerts import policies
from app.alerts.policy import Policy
from app.context import vocabulary
from app.db import Database
from app.errors import NotFound
from app.sessions import store
from app.sessions.tables import sessions
from app.validation import assessment, backtest, skill
from app.validation.assessment import Assessment, Progress, part_of
from app.validation.backtest import Backtest
from app.validation.effects import Day, Effect, day_of, effects_of
from app.validation.reports import ReportRequest
from app.validation.subject import Subject, load_subject
from app.validation.sweep import Suggestions, Sweep
from app.wards.store import DEFAULT_WARD
from inference.cohort import Cohort
from inference.evaluation.contest import Contest
from inference.evaluation.curves import SessionCurves, session_curves
from inference.evaluation.holdout import Split
from inference.evaluation.results import Unavailable
from inference.evaluation.windows import WindowRule
from inference.families import FAMILIES
from inference.online.build import build_engine

_FULL_FOLDS = 5
_NOT_ASKED = Unavailable("this report was made without fitting anything")

# Each fit's summary of each parameter.
EdgeEffect = Mapping[str, Mapping[str, Mapping[str, float]]]


@dataclass(frozen=True)
class FamilyComparison:
    splits: list[Split]
    assessed: dict[str, Assessment]
    failed: dict[str, Unavailable]
    contests: list[Contest] = field(default_factory=list)


@dataclass(frozen=True)
class Findings:
    made_at: int
    request: ReportRequest
    subject: Subject
    own: Assessment
    policy: Policy
    backtest: Backtest
    suggestions: Suggestions
    curves: SessionCurves
    curves_session: str
    comparison: FamilyComparison | Unavailable
    edge_effect: EdgeEffect | Unavailable
    contests: Sequence[Contest] = ()
    effects: Sequence[Effect] = ()
    day: Day | None = None


def gather_findings(
    db: Database,
    request: ReportRequest,
    progress: Progress,
    session: str | None = None,
    families: Sequence[str] = tuple(FAMILIES),
) -> Findings:
    subject = load_subject(db, request.model_id, request.ward)
    session_id, session_name = _choose_session(db, subject, session)
    with db.read() as tx:
        policy, made_at = policies.ward_policy(tx, request.ward or DEFAULT_WARD), tx.now
        labels = {name: term.label for name, term in vocabulary.terms(tx).items()}
    before_fits = 1.0 if request.compare == "none" else 0.2
    stored = part_of(progress, 0, before_fits)
    own = assessment.assess_stored(subject, WindowRule(), part_of(stored, 0, 0.5))
    contests = skill.stored_skill(subject.cohort, own, part_of(stored, 0.5, 0.75))
    uses_context = FAMILIES[subject.model.family].uses_context
    sweep = Sweep(policy)
    choices = [backtest.policies_in_force(db), *sweep.choices]
    replayed = backtest.run_backtest(db, subject, choices, part_of(stored, 0.75, 1))
    return Findings(
        made_at=made_at,
        request=request,
        subject=subject,
        own=own,
        policy=policy,
        backtest=replayed,
        suggestions=sweep.suggest(replayed, request.budget_per_hour),
        curves=session_curves(build_engine(subject.posterior), subject.cohort, session_id),
        curves_session=session_name,
        comparison=_compare(subject.cohort, request, families, part_of(progress, before_fits, 0.9)),
        edge_effect=(
            _NOT_ASKED
            if request.compare == "none"
            else edge_effect(subject.cohort, part_of(progress, 0.9, 1))
        ),
        contests=contests,
        effects=effects_of(subject.posterior, labels) if uses_context else [],
        day=day_of(subject.posterior, subject.cohort) if uses_context else None,
    )


def edge_effect(cohort: Cohort, progress: Progress) -> EdgeEffect | Unavailable:
    from inference.evaluation.trial_fits import SHORT_CHAINS
    from inference.fitting.edge_effect import fit_edge_effect
    from inference.fitting.fit import TooLittleData, fit

    try:
        plain = fit(cohort, "exp", seed=0, settings=SHORT_CHAINS, progress=part_of(progress, 0, 0.3))
    except TooLittleData as error:
        return Unavailable(str(error))
    variant = fit_edge_effect(cohort, seed=0, settings=SHORT_CHAINS, progress=part_of(progress, 0.3, 1))
    return {"exp": plain.parameters, "with_starting_intensity": variant.parameters}


def _compare(
    cohort: Cohort, request: ReportRequest, families: Sequence[str], progress: Progress
) -> FamilyComparison | Unavailable:
    if request.compare == "none":
        return _NOT_ASKED
    full = request.compare == "full"
    # One split holds out a third of the patients, or half where a third is too few for an interval.
    quick_folds = 3 if len({session.patient_id for session in cohort}) >= 9 else 2
    splits = assessment.plan_splits(cohort, request.holdout, _FULL_FOLDS if full else quick_folds)
    if isinstance(splits, Unavailable):
        splits = assessment.plan_splits(cohort, "later", 1)
    if isinstance(splits, Unavailable):
        return splits
    comparison = FamilyComparison(splits if full else splits[:1], {}, {})
    edges = np.linspace(0, 0.9, len(families) + 1).tolist()
    for family, start, end in zip(families, edges, edges[1:], strict=False):
        part = part_of(progress, start, end)
        result = assessment.assess_held_out(cohort, family, comparison.splits, WindowRule(), part)
        if isinstance(result, Unavailable):
            comparison.failed[family] = result
        else:
            comparison.assessed[family] = result
    if not comparison.assessed:
        return comparison.failed[families[0]]
    contests = skill.held_out_skill(cohort, comparison.splits, comparison.assessed, part_of(progress, 0.9, 1))
    return replace(comparison, contests=contests)


def _choose_session(db: Database, subject: Subject, asked: str | None) -> tuple[str, str]:
    """Its id, and its name in the file it came from. By default one that is busy, but not the extreme."""
    by_onsets = sorted(subject.cohort, key=lambda session: len(session.onsets))
    wanted = by_onsets[len(by_onsets) * 9 // 10].session_id if asked is None else asked
    with db.read() as tx:
        found = store.find(tx, or_(sessions.c.id == wanted, sessions.c.name == wanted))
    scored = subject.session_ids
    usable = sorted((s for s in found if s.id in scored), key=lambda s: s.id != wanted)
    if not usable:
        raise NotFound(f"there is no ended session {wanted!r} among those of this report")
    return usable[0].id, usable[0].name
