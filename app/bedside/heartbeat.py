"""Answers a heartbeat. Most change nothing but the time of contact, and need one read and no write."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import bindparam, select

from app.access.caller import Caller
from app.alerts.answers import Heartbeat
from app.alerts.lifecycle import Alert
from app.alerts.policies import basis_under, joined_in_force, parse_policy
from app.alerts.standing import judge_for
from app.alerts.tables import alerts
from app.clock import SECOND, rfc3339
from app.delivery.watched import is_watched, watch_hints
from app.errors import Conflict, Unavailable
from app.services import Services
from app.sessions import client_clock
from app.sessions.access import visible_session
from app.sessions.contact import may_wait
from app.sessions.schemas import SessionOut
from app.sessions.store import Session
from app.sessions.tables import sessions

_UNRESOLVED = (alerts.c.session_key == sessions.c.key) & alerts.c.resolved_at.is_(None)
STANDING = (
    select(sessions, alerts, *joined_in_force(), *watch_hints(sessions.c.ward))
    .outerjoin_from(sessions, alerts, _UNRESOLVED)
    .where(sessions.c.id == bindparam("session"))
)
_SESSION_ENDS, _ALERT_ENDS = len(sessions.c), len(sessions.c) + len(alerts.c)
_ALERT_COLUMNS = alerts.c.keys()


def heartbeat(id: str, caller: Caller, services: Services) -> Heartbeat:
    trouble = services.db.writes.trouble
    if trouble and services.db.writes.stalled:  # a write would only hang, and the tablet must know now
        raise Unavailable(trouble)
    with services.db.write() as tx:
        session = visible_session(tx, caller, id, lock=True)
        if session.ended_at is not None:
            raise Conflict(f"the session ended at {rfc3339(session.ended_at)}", server_time=rfc3339(tx.now))
        session.note_contact(tx.now)
        standing = judge_for(tx, services, caller, session, in_a_hurry=True)
        watched = is_watched(tx, session.ward)
    return Heartbeat(
        **standing(), watched=watched, session=SessionOut.of(session), server_time=services.db.clock()
    )


def without_a_write(
    services: Services, caller: Caller, rows: Sequence[Sequence[Any]], now: int
) -> Heartbeat | None:
    """From the rows of `STANDING`. None if there is anything to judge, refuse, read or store first."""
    if services.db.writes.trouble or rows[0][0] is None:
        return None
    session, unresolved = Session.of(rows[0][:_SESSION_ENDS]), {}
    whose = {"ward": session.ward, "patient_id": session.patient_id, "session_id": session.id}
    for row in rows:
        alert = dict(zip(_ALERT_COLUMNS, row[_SESSION_ENDS:_ALERT_ENDS], strict=True))
        if alert["kind"]:
            unresolved[alert["kind"]] = Alert.model_validate(alert | whose)
    model_id, stored_policy, watched, has_destinations = rows[0][_ALERT_ENDS:]
    policy = parse_policy(stored_policy)

    silent_after = min(policy.stale_after_ms, round(services.settings.abandon_after_s * SECOND))
    is_theirs = not session.second or caller.account_id == session.observer_account
    is_due = now >= (session.next_check_at or 0) or "unobserved" in unresolved
    if is_due or not (is_theirs and caller.may_see(session.ward) and may_wait(session, now, silent_after)):
        return None
    outlook = services.forecaster.recent.find(session, now, basis_under(session, now, model_id, policy))
    if outlook is None:
        return None
    if has_destinations and not watched:
        with services.db.read_once() as tx:
            watched = is_watched(tx, session.ward)
    services.heard.note(session, now)
    return Heartbeat(
        forecast=outlook.standard_forecast,
        alert=unresolved.get("risk"),
        help=unresolved.get("help"),
        watched=watched,
        warning=client_clock.standing_warning(session, now),
        revision=session.revision,
        session=SessionOut.of(session),
        server_time=services.db.clock(),
    )
