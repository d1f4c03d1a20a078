"""Chooses a family, tries thresholds on sessions that its trial fit never saw, and fits it. Imports JAX."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from sqlalchemy import select

from app.alerts import policies
from app.context.cohort import with_context
from app.db import Database, Transaction
from app.errors import Conflict
from app.imports.writing import take_turn
from app.jobs.queue import RunningJob
from app.models import registry
from app.models.auto import choice_of
from app.models.fitting import fit_candidate
from app.models.registry import Candidate
from app.models.safety import Trial
from app.sessions.history import load_cohort
from app.sessions.tables import sessions
from app.tuning import search, wording
from app.tuning.fits import other_wards
from app.tuning.hearing import hear
from app.tuning.schemas import Proposal, UnitFitRequest
from app.tuning.search import Tried
from app.wards.store import require_ward
from inference.cohort import Cohort, fingerprint
from inference.evaluation.choice import Selection, later_sessions, select_family
from inference.evaluation.results import Unavailable
from inference.evaluation.time_scales import time_scales
from inference.online.build import build_engine

_Progress = Callable[[float], None]


@dataclass(frozen=True)
class Outcome:
    """`candidate` is the model that is still to be stored, and `cohort` is what everything came from."""

    proposal: Proposal
    cohort: Cohort
    candidate: Candidate | None = None


def run(job: RunningJob) -> None:
    request = UnitFitRequest(budget_per_hour=job.params["budget_per_hour"], seed=job.params["seed"])
    outcome = propose(job.db, job.params["ward"], request, job.report)
    with job.db.write() as tx:
        finish(tx, job, outcome)


def propose(db: Database, ward: str, request: UnitFitRequest, progress: _Progress) -> Outcome:
    """One model serves every ward, so it is fitted to all of them. The thresholds are this ward's."""
    with db.read() as tx:
        require_ward(tx, ward)
    cohort = with_context(db, load_cohort(db))
    with db.read() as tx:
        own = set(tx.execute(select(sessions.c.id).filter_by(ward=ward)).scalars())
    later = later_sessions(cohort, own)
    if isinstance(later, Unavailable):
        return Outcome(Proposal(verdict=wording.too_little(later.reason)), cohort)
    selection = select_family(cohort, seed=request.seed, progress=_part(progress, 0, 0.35))
    if selection.family not in selection.trials:
        return Outcome(Proposal(verdict=wording.too_little(selection.reason)), cohort)

    horizons = time_scales([session for session in cohort if session.session_id in own])
    while True:
        tried = _try_thresholds(db, ward, selection, later, horizons, _part(progress, 0.35, 0.5))
        outcome = _with_a_model(db, ward, request, cohort, selection, tried, _part(progress, 0.5, 1))
        error = outcome.candidate.error if outcome.candidate else None
        if not error or not (simpler := selection.falling_back(error)):
            return outcome
        selection = simpler


def _with_a_model(
    db: Database,
    ward: str,
    request: UnitFitRequest,
    cohort: Cohort,
    selection: Selection,
    tried: list[Tried],
    progress: _Progress,
) -> Outcome:
    """The best of the rules that were tried, with the family fitted in full. Or why there is none."""
    none = Proposal(verdict="", family=selection.family, choice=choice_of(selection))
    best = search.best_within(tried, request.budget_per_hour)
    if best is None:
        verdict = wording.why_none(tried, request.budget_per_hour)
        return Outcome(none.model_copy(update={"verdict": verdict}), cohort)

    with db.read() as tx:
        active, cautions = registry.get_model(tx, registry.active_model_id(tx)), _side_effects(tx, ward)
    candidate = None
    if (active.family, active.fingerprint) != (selection.family, fingerprint(cohort)):
        candidate = _checked_fit(db, cohort, selection, request.seed, active.id, progress)
        if problem := _problem(candidate):
            verdict = f"No alert policy can be proposed, because {problem}."
            return Outcome(none.model_copy(update={"verdict": verdict}), cohort, candidate)
    rules = tuple(rule for rule in (search.silent_rule(tried, best), best.rule) if rule)
    proposal = Proposal(
        verdict=wording.proposed(rules),
        details=wording.what_was_heard(best.rule, best.heard, request.budget_per_hour),
        cautions=[*candidate.diagnostics["warnings"], *cautions] if candidate else [],
        rules=rules,
        heard=best.heard,
        model_id=registry.new_model_id(selection.family) if candidate else active.id,
        family=none.family,
        choice=none.choice,
    )
    return Outcome(proposal, cohort, candidate)


def finish(tx: Transaction, job: RunningJob, outcome: Outcome) -> None:
    take_turn(tx)  # so that an erasure comes wholly before this or wholly after
    remaining = set(tx.execute(select(sessions.c.id)).scalars())
    if any(session.session_id not in remaining for session in outcome.cohort):
        raise Conflict("sessions were removed while the unit was being fitted: start it again")
    proposal, model_id = outcome.proposal, outcome.proposal.model_id
    if outcome.candidate:
        model_id = registry.store_model(tx, job.actor, outcome.candidate, model_id)
    job.finish(tx, model_id=model_id, result={"proposal": proposal.model_dump()})


def _try_thresholds(
    db: Database,
    ward: str,
    selection: Selection,
    later: Cohort,
    horizons: tuple[float, ...],
    progress: _Progress,
) -> list[Tried]:
    posterior = selection.trials[selection.family]
    with db.read() as tx:
        timers = policies.ward_policy(tx, ward)
    rules = search.rules_to_try(build_engine(posterior), later, horizons)
    heard = hear(db, posterior, later, [timers.model_copy(update={"rules": (r,)}) for r in rules], progress)
    return list(map(Tried, rules, heard))


def _checked_fit(
    db: Database, cohort: Cohort, selection: Selection, seed: int, active_id: str, progress: _Progress
) -> Candidate:
    """With the check that a refresh has to pass."""
    candidate = fit_candidate(db, cohort, selection.family, seed, False, progress, selection)
    if candidate.error:
        return candidate
    trial = Trial(cohort, selection.family, seed, lambda _: None, selection=selection)
    check = trial.check_against(db, active_id).model_dump()
    return replace(candidate, diagnostics={**candidate.diagnostics, "safety_check": check})


def _problem(candidate: Candidate) -> str | None:
    if candidate.error:
        return candidate.error
    check = candidate.diagnostics["safety_check"]
    return f"the active model is better: {check['reason']}" if check["outcome"] == "refused" else None


def _side_effects(tx: Transaction, ward: str) -> list[str]:
    """Of a new model, on thresholds that were set for the old one."""
    counts = {
        "other ward": len(other_wards(tx, ward)),
        "patient": len(policies.overrides(tx, ward)),
    }
    return [
        f"The new model will also serve {wording.counted(count, noun)} with a separate policy. "
        "Those thresholds stay as they are, so check them afterwards."
        for noun, count in counts.items()
        if count
    ]


def _part(progress: _Progress, start: float, end: float) -> _Progress:
    return lambda done: progress(start + (end - start) * done)
