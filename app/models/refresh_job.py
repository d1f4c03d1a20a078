"""The job behind the refresh route."""

from app.jobs.queue import RunningJob
from app.models import registry
from app.models.fitting import fit_candidate


def run(job: RunningJob) -> None:
    params = job.params
    candidate = fit_candidate(job.db, params["family"], params["seed"], params["paper_settings"], job.report)
    activated = params["activate"] and candidate.error is None
    with job.db.write() as tx:
        model_id = registry.store_model(tx, job.actor, candidate)
        if activated:
            registry.activate(tx, job.actor, model_id)
        job.finish(tx, model_id=model_id, activated=activated, error=candidate.error)
