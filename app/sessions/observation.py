"""Starts and ends sessions."""

import uuid

from sqlalchemy import func, select

from app.access.caller import Caller
from app.audit import log
from app.clock import rfc3339
from app.db import Transaction
from app.errors import Conflict, InvalidInput
from app.sessions import store, times
from app.sessions.schemas import NewSession
from app.sessions.store import MAX_DURATION, Session
from app.sessions.tables import episodes, sessions
from app.wards.store import require_ward


def start(tx: Transaction, caller: Caller, request: NewSession) -> tuple[Session, bool]:
    """Returns the session, and whether it is new."""
    require_ward(tx, request.ward)
    started_at = tx.now if request.started_at is None else request.started_at
    times.check_not_ahead("started_at", started_at, tx.now)
    session_id = request.id or str(uuid.uuid4())
    insert = tx.upsert(sessions).values(
        id=session_id,
        name=session_id,
        patient_id=request.patient_id,
        ward=request.ward,
        started_at=started_at,
    )
    while (row := tx.execute(insert.on_conflict_do_nothing().returning(sessions)).first()) is None:
        if stored := _repeated(tx, caller, request, session_id):
            return stored, False
    session = Session(**row._mapping)
    session.note_contact(tx.now)
    audit(tx, caller.actor, "session.started", session, started_at=rfc3339(started_at))
    return session, True


def end(tx: Transaction, actor: log.Actor, session: Session, ended_at: int | None) -> None:
    # An abandoned session's end was our guess, which its tablet may still correct.
    if session.ended_at is not None and not (session.abandoned and ended_at is not None):
        if ended_at not in (None, session.ended_at):
            raise Conflict(f"the session ended already, at {rfc3339(session.ended_at)}")
        return
    if ended_at is None:
        over_the_limit = tx.now > session.started_at + MAX_DURATION
        ended_at = _last_sign_of_observation(tx, session) if over_the_limit else session.present(tx.now)
    times.check_possible("ended_at", ended_at, session, tx.now)
    if session.last_episode_at is not None and ended_at < session.last_episode_at:
        raise InvalidInput(f"ended_at: it is before the last episode, at {rfc3339(session.last_episode_at)}")
    session.ended_at, session.abandoned = ended_at, False
    audit(tx, actor, "session.ended", session, ended_at=rfc3339(ended_at))


def abandon(tx: Transaction, session: Session) -> None:
    """End a session that nobody ended, so that unobserved time is not fitted as calm."""
    session.ended_at, session.abandoned = _last_sign_of_observation(tx, session), True
    audit(tx, log.SERVICE, "session.abandoned", session, ended_at=rfc3339(session.ended_at))


def audit(tx: Transaction, actor: log.Actor, action: str, session: Session, **detail: object) -> None:
    log.record(
        tx, actor, action, ward=session.ward, patient_id=session.patient_id, subject=session.id, detail=detail
    )


def _last_sign_of_observation(tx: Transaction, session: Session) -> int:
    latest = select(func.max(func.coalesce(episodes.c.ended_at, episodes.c.at)))
    recorded = tx.scalar(
        latest.where(episodes.c.session_key == session.key, episodes.c.retracted_at.is_(None))
    )
    return max(session.observed_until, recorded or 0)


def _repeated(tx: Transaction, caller: Caller, request: NewSession, session_id: str) -> Session | None:
    """None if the session that stood in the way has just ended."""
    for stored in store.find(tx, sessions.c.id == session_id):
        same_start = request.started_at in (None, stored.started_at)
        if same_start and (stored.patient_id, stored.ward) == (request.patient_id, request.ward):
            return stored
        raise Conflict(f"the id {session_id!r} belongs to a session with another patient, ward or start")
    for other in store.find(tx, sessions.c.patient_id == request.patient_id, sessions.c.ended_at.is_(None)):
        if caller.may_see(other.ward):
            raise Conflict("the patient has an open session: join it or end it", session_id=other.id)
        raise Conflict("the patient has an open session on another ward: end it there", session_id=other.id)
    if store.find(tx, sessions.c.patient_id == request.patient_id, sessions.c.name == session_id):
        raise Conflict(f"the patient has an imported session named {session_id!r}: choose another id")
    return None
