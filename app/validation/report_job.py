"""The job behind the report route."""

from sqlalchemy import select

from app.errors import Conflict
from app.imports.writing import take_turn
from app.jobs.queue import RunningJob
from app.sessions.tables import sessions
from app.settings import load_settings
from app.validation.findings import gather_findings
from app.validation.rendering import render_report
from app.validation.reports import ReportRequest
from app.validation.tables import reports


def run(job: RunningJob) -> None:
    findings = gather_findings(job.db, ReportRequest(**job.params), job.report)
    html = render_report(findings, load_settings().simulated)
    with job.db.write() as tx:
        take_turn(tx)  # so that an erasure comes wholly before this or wholly after
        remaining = set(tx.execute(select(sessions.c.id)).scalars())
        if not findings.subject.session_ids <= remaining:
            raise Conflict("sessions were removed while the report was being built: ask for it again")
        tx.execute(reports.update().filter_by(job_id=job.job.id).values(html=html))
        job.finish(tx, model_id=findings.subject.model.id)
