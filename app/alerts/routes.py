from collections.abc import Callable
from typing import Annotated, Any, Literal

from fastapi import Body as RequestBody
from pydantic import BaseModel, Field, StrictBool

from app.access.caller import Caller
from app.access.guards import Clinician, Responder, Viewer
from app.alerts import lifecycle, monitor, policy_routes, store
from app.alerts.lifecycle import Alert, EventType, Kind, Step
from app.alerts.policy import Level, rank
from app.alerts.tables import alert_events, alerts
from app.clock import MINUTE
from app.errors import Conflict, InvalidInput
from app.http.fields import Body, TimeOut
from app.http.paging import Page, Paging
from app.http.routing import Router
from app.services import AppServices, Services
from app.sessions import store as session_store
from app.sessions.observation import audit
from app.sessions.store import Session
from app.sessions.tables import sessions

router = Router(tags=["alerts"])
router.include_router(policy_routes.router)
_MAX_SNOOZE_MIN = 60


class Acknowledgement(Body):
    level: Level | None = Field(
        None, description="The level on the screen. 409 if the alert has risen since."
    )


class Answer(Acknowledgement):
    bedside: StrictBool | None = Field(
        None,
        description="The observer has seen it, and nobody is coming. The default is whether you observe.",
    )


class Snooze(Acknowledgement):
    minutes: Annotated[float, Field(gt=0, strict=True, description=f"At most {_MAX_SNOOZE_MIN}.")]


class AlertEvent(BaseModel):
    type: EventType
    seq: int
    reason: str
    at: TimeOut
    alert: dict[str, Any]
    evidence: dict[str, Any] | None


@router.get("/v1/alerts")
def list_alerts(
    caller: Viewer,
    services: AppServices,
    paging: Paging,
    ward: str | None = None,
    state: Literal["open", "acknowledged", "resolved", "unresolved"] | None = None,
    kind: Kind | None = None,
    session_id: str | None = None,
) -> Page[Alert]:
    """Newest first."""
    query = store.ALERTS.where(caller.ward_filter(sessions.c.ward, ward))
    if state is not None:
        query = query.where(
            alerts.c.resolved_at.is_(None) if state == "unresolved" else alerts.c.state == state
        )
    if kind is not None:
        query = query.where(alerts.c.kind == kind)
    if session_id is not None:
        query = query.where(sessions.c.id == session_id)
    with services.db.read() as tx:
        rows, cursor = paging.fetch(tx, query, alerts.c.key, descending=True)
    return Page(items=[Alert(**row._mapping) for row in rows], next=cursor)


@router.get("/v1/alerts/{id}")
def read_alert(id: str, caller: Viewer, services: AppServices) -> Alert:
    with services.db.read() as tx:
        alert = store.get(tx, id)
    caller.require_ward(alert.ward)
    return alert


@router.get("/v1/alerts/{id}/events")
def list_alert_events(id: str, caller: Viewer, services: AppServices, paging: Paging) -> Page[AlertEvent]:
    """Why did this fire? Each event with the forecast, model and policy behind it."""
    with services.db.read() as tx:
        caller.require_ward(store.get(tx, id).ward)
        rows, cursor = paging.fetch(tx, alert_events.select().filter_by(alert_id=id), alert_events.c.seq)
    return Page(items=[AlertEvent(**row._mapping) for row in rows], next=cursor)


@router.post("/v1/alerts/{id}/ack")
def acknowledge_alert(
    id: str,
    caller: Responder,
    services: AppServices,
    body: Annotated[Answer | None, RequestBody()] = None,
) -> Alert:
    """Says that you are coming, or with `bedside`, only that the observer has seen it."""
    seen, bedside = (body.level, getattr(body, "bedside", None)) if body else (None, None)

    def acknowledge(alert: Alert, session: Session, now: int) -> Step | None:
        if alert.kind == "help" and bedside:
            raise Conflict("a call for help is answered by whoever comes: end it if none is needed")
        observes = alert.kind == "risk" and session.observer_account == caller.account_id
        return lifecycle.acknowledge(alert, caller.name, now, observes if bedside is None else bedside)

    return _respond(services, caller, id, seen, acknowledge)


@router.post("/v1/alerts/{id}/resolve")
def resolve_alert(id: str, caller: Responder, services: AppServices) -> Alert:
    """Ends a call for help, or the alerts of a session that was cut off. Others end by themselves."""

    def resolve(alert: Alert, session: Session, now: int) -> Step:
        if alert.kind == "unobserved" and session.cut_off:
            session.cut_off = False
        elif alert.kind != "help":
            raise Conflict("this alert ends by itself: acknowledge it instead")
        return lifecycle.resolve(alert, "ended_by_staff", now)

    return _respond(services, caller, id, None, resolve)


@router.post("/v1/alerts/{id}/snooze")
def snooze_alert(id: str, body: Snooze, caller: Clinician, services: AppServices) -> Alert:
    if body.minutes > _MAX_SNOOZE_MIN:
        raise InvalidInput(f"minutes: the limit of a snooze is {_MAX_SNOOZE_MIN} minutes")
    length = round(body.minutes * MINUTE)
    return _respond(
        services,
        caller,
        id,
        body.level,
        lambda alert, _, now: lifecycle.snooze(alert, caller.name, now + length),
    )


def _respond(
    services: Services,
    caller: Caller,
    alert_id: str,
    seen: Level | None,
    response: Callable[[Alert, Session, int], Step | None],
) -> Alert:
    def respond_to_current(alert: Alert) -> Step | None:
        if seen is not None and rank(alert.level) > rank(seen):
            raise Conflict(f"the alert has risen to {alert.level}: look at it again")
        return response(alert, session, tx.now)

    with services.db.write() as tx:
        session = session_store.get(tx, store.get(tx, alert_id).session_id, lock=True)
        caller.require_ward(session.ward)
        if step := monitor.respond(tx, services, session, alert_id, respond_to_current):
            audit(tx, caller.actor, step.type, session, alert=step.alert.model_dump())
        return store.get(tx, alert_id)
