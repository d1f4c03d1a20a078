from collections.abc import Callable
from typing import Annotated

from fastapi import Body as RequestBody
from fastapi import Query
from fastapi.responses import HTMLResponse
from pydantic import Field
from sqlalchemy import func, select

from app.access.caller import Caller
from app.access.guards import Admin, Clinician
from app.alerts import policies
from app.alerts.policy import Policy
from app.audit import log
from app.clock import rfc3339
from app.db import Database
from app.errors import Conflict, Forbidden
from app.http.fields import Body, PatientId
from app.http.paging import Page, Paging
from app.http.routing import Router
from app.jobs.tables import jobs
from app.services import AppServices
from app.sessions.tables import COUNTED, sessions
from app.validation import backtest, reports
from app.validation.backtest import Backtest, Levels, PatientLevels, PolicyChoice, Replayed
from app.validation.drift import Drift, check_drift
from app.validation.options import DEFAULT_BUDGET, Budget
from app.validation.pacing import OutOfTime, paced
from app.validation.reports import Report, ReportRequest
from app.validation.subject import SERVING_LOOK_BACK, load_subject
from app.validation.sweep import Suggestions, Sweep
from app.validation.tables import reports as report_rows

router = Router(tags=["validation"])
_MOST_SESSIONS = 1000
_MOST_EPISODES = 100_000
_REPORT_CSP = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'"


class PreviewRequest(Body):
    policy: Policy
    patient_id: PatientId | None = Field(default=None, description="To preview it as this patient's own.")


class SuggestionRequest(Body):
    budget_per_hour: Budget = DEFAULT_BUDGET
    policy: Policy | None = Field(default=None, description="The one in force if left out.")
    patient_id: PatientId | None = None


class Preview(Replayed):
    current: Levels
    proposed: Levels
    by_patient: list[PatientLevels] = Field(description="Under the proposed policy.")


class Suggested(Replayed, Suggestions):
    pass


@router.post("/v1/wards/{ward}/policy/preview")
def preview_policy(ward: str, request: PreviewRequest, caller: Clinician, services: AppServices) -> Preview:
    """Replays the ward's latest sessions under the policy in force and under this one. Nothing is saved."""
    caller.require_ward(ward)
    db = services.db
    with paced() as pace:
        if request.patient_id is None:
            proposed = backtest.policies_in_force(db, instead_of_wards=request.policy)
        else:
            proposed = backtest.always(request.policy)
        result, overview = _replay(
            db, ward, request.patient_id, [backtest.policies_in_force(db), proposed], pace
        )
    return Preview(
        **dict(overview), current=result.levels(0), proposed=result.levels(1), by_patient=result.by_patient(1)
    )


@router.post("/v1/wards/{ward}/policy/suggestions")
def suggest_thresholds(
    ward: str,
    caller: Clinician,
    services: AppServices,
    body: Annotated[SuggestionRequest | None, RequestBody()] = None,
) -> Suggested:
    """Sweeps the threshold of the level that sounds. Nothing is saved."""
    caller.require_ward(ward)
    request = body or SuggestionRequest()
    with services.db.read() as tx:
        sweep = Sweep(request.policy or policies.ward_policies(tx, ward)(request.patient_id or ""))
    with paced() as pace:
        result, overview = _replay(services.db, ward, request.patient_id, sweep.choices, pace)
    return Suggested(**dict(overview), **dict(sweep.suggest(result, request.budget_per_hour)))


def _replay(
    db: Database, ward: str, patient_id: str | None, choices: list[PolicyChoice], pace: Callable[[], None]
) -> tuple[Backtest, Replayed]:
    """Loads only as many of the latest sessions as the serving process can hold."""
    whose = [COUNTED, sessions.c.ward == ward, sessions.c.ended_at > sessions.c.started_at]
    whose += [] if patient_id is None else [sessions.c.patient_id == patient_id]
    latest_first = (sessions.c.started_at.desc(), sessions.c.key.desc())
    episodes_since = func.sum(sessions.c.stored_episodes).over(order_by=latest_first)
    with db.read() as tx:
        query = select(sessions.c.key, episodes_since).where(*whose).order_by(*latest_first)
        rows = tx.execute(query.limit(_MOST_SESSIONS + 1)).all()
    keys = [key for key, episodes in rows[:_MOST_SESSIONS] if episodes <= _MOST_EPISODES]
    subject = load_subject(db, None, ward, sessions.c.key.in_(keys), look_back=SERVING_LOOK_BACK)
    result = backtest.run_backtest(db, subject, choices, pace=pace)
    overview = result.overview()
    overview.complete &= len(keys) == len(rows)
    return result, overview


@router.get("/v1/admin/drift")
def read_drift(_: Admin, services: AppServices, weeks: Annotated[int, Query(ge=1, le=12)] = 4) -> Drift:
    """Compares the last weeks' forecasts with what happened."""
    try:
        with paced() as pace:
            return check_drift(services.db, weeks, pace)
    except OutOfTime:
        return Drift(
            status="not_available", message="There are too many sessions to replay: ask for fewer weeks."
        )


@router.post("/v1/reports", status_code=202)
def request_report(
    caller: Clinician, services: AppServices, body: Annotated[ReportRequest | None, RequestBody()] = None
) -> Report:
    request = body or ReportRequest()
    _require_reader(caller, request.ward)
    with services.db.write() as tx:
        return reports.request_report(tx, caller.actor, request)


@router.get("/v1/reports")
def list_reports(caller: Clinician, services: AppServices, paging: Paging) -> Page[Report]:
    """Newest first."""
    with services.db.read() as tx:
        visible = reports.REPORTS.where(caller.ward_filter(report_rows.c.ward))
        rows, cursor = paging.fetch(tx, visible, jobs.c.key, descending=True)
    return Page(items=[reports.describe(row) for row in rows], next=cursor)


@router.get("/v1/reports/{id}")
def read_report(id: str, caller: Clinician, services: AppServices) -> Report:
    with services.db.read() as tx:
        report = reports.get_report(tx, id)
    _require_reader(caller, report.ward)
    return report


@router.get("/v1/reports/{id}/html", response_class=HTMLResponse)
def read_report_html(
    id: str, caller: Clinician, services: AppServices, download: bool = False
) -> HTMLResponse:
    report = read_report(id, caller, services)
    with services.db.write() as tx:
        html = tx.scalar(select(report_rows.c.html).filter_by(job_id=id))
        if html is None:
            raise Conflict(f"the report has no file: {report.error or 'it is still being built'}")
        log.record(tx, caller.actor, "report.read", ward=report.ward, subject=id)
    name = f"wardcast-report-{rfc3339(report.created_at)[:10]}.html"
    disposition = f'{"attachment" if download else "inline"}; filename="{name}"'
    return HTMLResponse(
        html, headers={"content-security-policy": _REPORT_CSP, "content-disposition": disposition}
    )


def _require_reader(caller: Caller, ward: str | None) -> None:
    if ward is not None:
        caller.require_ward(ward)
    elif caller.role != "admin":
        raise Forbidden("a report of all wards needs an admin: name one of your wards as `ward`")
