"""The job behind the refresh route and the nightly schedule."""

from dataclasses import replace

from app.context.cohort import with_context
from app.db import Transaction
from app.forecasts import checkpoints
from app.forecasts.activation import rehearse
from app.forecasts.outlook import ServedModel
from app.jobs.queue import RunningJob
from app.models import registry
from app.models.auto import resolve
from app.models.families import AUTO
from app.models.fitting import fit_candidate
from app.models.reference import ModelRef
from app.models.registry import Candidate, SafetyCheck
from app.models.safety import Trial
from app.sessions.history import load_cohort
from inference.cohort import Cohort, fingerprint
from inference.online.build import build_engine

_FIT_SHARE = 0.7


def run(job: RunningJob) -> None:
    params, cohort = job.params, with_context(job.db, load_cohort(job.db))
    if params.get("scheduled") and _finish_if_nothing_new(job, cohort):
        return
    selection, report = resolve(
        cohort, params["family"], params["seed"], params["paper_settings"], job.report
    )
    share = _FIT_SHARE if params["activate"] else 1
    candidate = fit_candidate(
        job.db,
        cohort,
        selection.family,
        params["seed"],
        params["paper_settings"],
        lambda d: report(share * d),
        selection,
    )
    if candidate.error is not None or not params["activate"]:
        with job.db.write() as tx:
            _finish(tx, job, candidate, None)
        return
    trial = Trial(
        cohort,
        selection.family,
        params["seed"],
        lambda d: report(share + (1 - share) * d),
        sessions_apart=params["paper_settings"],
        selection=selection,
    )
    assert candidate.posterior
    ref = ModelRef(
        id=registry.new_model_id(candidate.family), family=candidate.family, source=candidate.source
    )
    model = ServedModel(ref, build_engine(candidate.posterior))
    # If someone activates another model meanwhile, the candidate must stand comparison with that one.
    while True:
        with job.db.read() as tx:
            active_id = registry.active_model_id(tx)
        check = trial.check_against(job.db, active_id)
        learned = rehearse(job.db, model) if _may_serve(job, check) else []
        with job.db.write() as tx:
            if registry.active_model_id(tx, lock=True) == active_id:
                _finish(tx, job, candidate, check, ref.id)
                checkpoints.save(tx, model, [one for one in learned if not one[1].is_kept_for_good])
                break
    checkpoints.save_gradually(job.db, model, [one for one in learned if one[1].is_kept_for_good])
    if _may_serve(job, check):
        checkpoints.keep_only(job.db, {ref.id, active_id})


def _may_serve(job: RunningJob, check: SafetyCheck) -> bool:
    return check.outcome != "refused" or bool(job.params.get("override"))


def _finish_if_nothing_new(job: RunningJob, cohort: Cohort) -> bool:
    present = fingerprint(cohort)
    with job.db.write() as tx:
        active = registry.get_model(tx, registry.active_model_id(tx))
        answers = {active.family, AUTO} if active.choice else {active.family}
        if job.params["family"] not in answers or active.fingerprint != present:
            return False
        job.finish(tx, result={"reason": f"Nothing has changed since {active.id} was fitted.", "check": None})
    return True


def _finish(
    tx: Transaction,
    job: RunningJob,
    candidate: Candidate,
    check: SafetyCheck | None,
    model_id: str | None = None,
) -> None:
    verdict, override = check and check.model_dump(), job.params.get("override")
    checked = replace(candidate, diagnostics={**candidate.diagnostics, "safety_check": verdict})
    model_id = registry.store_model(tx, job.actor, checked, model_id)
    activated = False
    if check is None:
        reason = (
            f"Not activated: {candidate.error}." if candidate.error else "Stored and not activated, as asked."
        )
    elif not _may_serve(job, check):
        reason = f"Not activated: {check.reason}. An admin can still activate it."
    else:
        activated = registry.activate(tx, job.actor, model_id, override).active
        reason = f"Activated{' by override' if check.outcome == 'refused' else ''}: {check.reason}."
    result = {"reason": reason, "check": verdict}
    job.finish(tx, model_id=model_id, activated=activated, error=candidate.error, result=result)
