"""Reports that the worker builds and the database keeps."""

from typing import Any, Literal

from pydantic import BaseModel, Field
from sqlalchemy import Row, select

from app.audit.log import Actor
from app.db import Transaction
from app.errors import Conflict, NotFound
from app.http.fields import Body, Name, TimeOut
from app.jobs import queue
from app.jobs.tables import jobs
from app.models import registry
from app.validation.options import DEFAULT_BUDGET, Budget, Compare, Holdout
from app.validation.tables import reports
from app.wards.store import require_ward

_KEPT_PER_WARD = 10
REPORTS = select(jobs, reports.c.ward).join_from(reports, jobs)


class ReportRequest(Body):
    ward: Name | None = Field(default=None, description="All wards if left out, which needs an admin.")
    model_id: Name | None = Field(default=None, description="The active model if left out.")
    compare: Compare = Field(default="quick", description="How thoroughly to compare the families.")
    holdout: Holdout = "patients"
    budget_per_hour: Budget = DEFAULT_BUDGET


class Report(BaseModel):
    id: str
    ward: str | None
    params: ReportRequest
    state: Literal["queued", "running", "succeeded", "failed"]
    progress: float
    created_at: TimeOut
    created_by: str
    finished_at: TimeOut | None
    error: str | None
    url: str | None = Field(description="The HTML, once it is built.")


def describe(row: Row[*tuple[Any, ...]]) -> Report:
    return Report(**row._mapping, url=f"/v1/reports/{row.id}/html" if row.state == "succeeded" else None)


def get_report(tx: Transaction, report_id: str) -> Report:
    row = tx.execute(REPORTS.where(jobs.c.id == report_id)).first()
    if row is None:
        raise NotFound(f"there is no report {report_id!r}: only a ward's latest {_KEPT_PER_WARD} are kept")
    return describe(row)


def request_report(tx: Transaction, actor: Actor, request: ReportRequest) -> Report:
    """Asking again for a report that is under way gives that one."""
    if request.ward is not None:
        require_ward(tx, request.ward)
    if request.model_id is not None:
        registry.get_model(tx, request.model_id)
    latest = tx.execute(REPORTS.where(reports.c.ward == request.ward).order_by(jobs.c.key.desc())).all()
    for report in map(describe, latest):
        if report.state in ("queued", "running"):
            if report.params != request:
                raise Conflict("another report of these sessions is being built", report_id=report.id)
            return report
    tx.execute(reports.delete().where(reports.c.job_id.in_([row.id for row in latest[_KEPT_PER_WARD - 1 :]])))
    job = queue.enqueue(tx, actor, "report", request.model_dump())
    tx.execute(reports.insert().values(job_id=job.id, ward=request.ward))
    return get_report(tx, job.id)
