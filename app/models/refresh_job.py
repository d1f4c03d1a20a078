"""The job behind the refresh route and the nightly schedule."""

from dataclasses import replace

from app.db import Transaction
from app.jobs.queue import RunningJob
from app.models import registry
from app.models.fitting import fit_candidate
from app.models.registry import Candidate, SafetyCheck
from app.models.safety import Trial
from app.sessions.history import load_cohort
from inference.cohort import Cohort, fingerprint

_FIT_SHARE = 0.7


def run(job: RunningJob) -> None:
    params, cohort = job.params, load_cohort(job.db)
    if params.get("scheduled") and _finish_if_nothing_new(job, cohort):
        return
    share = _FIT_SHARE if params["activate"] else 1
    candidate = fit_candidate(
        job.db,
        cohort,
        params["family"],
        params["seed"],
        params["paper_settings"],
        lambda d: job.report(share * d),
    )
    if candidate.error is not None or not params["activate"]:
        with job.db.write() as tx:
            _finish(tx, job, candidate, None)
        return
    trial = Trial(cohort, params["family"], params["seed"], lambda d: job.report(share + (1 - share) * d))
    # If someone activates another model meanwhile, the candidate must stand comparison with that one.
    while True:
        with job.db.read() as tx:
            active_id = registry.active_model_id(tx)
        check = trial.check_against(job.db, active_id)
        with job.db.write() as tx:
            if registry.active_model_id(tx, lock=True) == active_id:
                _finish(tx, job, candidate, check)
                return


def _finish_if_nothing_new(job: RunningJob, cohort: Cohort) -> bool:
    present = fingerprint(cohort)
    with job.db.write() as tx:
        active = registry.get_model(tx, registry.active_model_id(tx))
        if (active.family, active.fingerprint) != (job.params["family"], present):
            return False
        job.finish(tx, result={"reason": f"Nothing has changed since {active.id} was fitted.", "check": None})
    return True


def _finish(tx: Transaction, job: RunningJob, candidate: Candidate, check: SafetyCheck | None) -> None:
    verdict, override = check and check.model_dump(), job.params.get("override")
    checked = replace(candidate, diagnostics={**candidate.diagnostics, "safety_check": verdict})
    model_id = registry.store_model(tx, job.actor, checked)
    activated = False
    if check is None:
        reason = (
            f"Not activated: {candidate.error}." if candidate.error else "Stored and not activated, as asked."
        )
    elif check.outcome == "refused" and not override:
        reason = f"Not activated: {check.reason}. An admin can still activate it."
    else:
        activated = registry.activate(tx, job.actor, model_id, override).active
        reason = f"Activated{' by override' if check.outcome == 'refused' else ''}: {check.reason}."
    result = {"reason": reason, "check": verdict}
    job.finish(tx, model_id=model_id, activated=activated, error=candidate.error, result=result)
