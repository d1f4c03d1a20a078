"""Starts, hands over and ends sessions."""

import uuid

from sqlalchemy import func, select

from app.access.caller import Caller
from app.audit import log
from app.clock import rfc3339
from app.db import Transaction
from app.errors import Conflict, InvalidInput
from app.sessions import store, times
from app.sessions.schemas import Handover, NewSession
from app.sessions.store import MAX_DURATION, Pause, Session
from app.sessions.tables import COUNTED, episodes, sessions
from app.wards.store import require_ward


def start(tx: Transaction, caller: Caller, request: NewSession) -> tuple[Session, bool]:
    """Returns the session, and whether it is new."""
    require_ward(tx, request.ward)
    started_at = _earliest_start(tx, request) if request.started_at is None else request.started_at
    times.check_not_ahead("started_at", started_at, tx.now)
    session_id = request.id or str(uuid.uuid4())
    insert = tx.upsert(sessions).values(
        id=session_id,
        name=session_id,
        patient_id=request.patient_id,
        ward=request.ward,
        started_at=started_at,
        ended_at=request.ended_at,
        second=request.second,
        observer=request.observer or caller.name,
        observer_account=caller.account_id,
    )
    while (row := tx.execute(insert.on_conflict_do_nothing().returning(sessions)).first()) is None:
        if stored := _repeated(tx, caller, request, session_id):
            return stored, False
    session = Session.of(row)
    session.note_contact(tx.now)
    if request.ended_at is not None:
        times.check_possible("ended_at", request.ended_at, session, tx.now)
        session.amended = True
    role = {"second": True} if session.second else {}
    audit(tx, caller.actor, "session.started", session, started_at=rfc3339(started_at), **role)
    return session, True


def hand_over(tx: Transaction, caller: Caller, session: Session, handover: Handover) -> None:
    at, observer = tx.now if handover.at is None else handover.at, handover.observer or caller.name
    times.check_not_ahead("at", at, tx.now)
    as_it_is = (session.observer, session.observer_account, session.handover_id)
    if as_it_is == (observer, caller.account_id, handover.id or session.handover_id):
        return
    if session.ended_at is not None:
        raise Conflict(f"the session ended at {rfc3339(session.ended_at)}: start the next one", code="ended")
    if at < (session.handed_over_at or 0):
        return
    audit(tx, caller.actor, "session.handed_over", session, before=session.observer, after=observer)
    taken = {"handover_id": handover.id or str(uuid.uuid4()), "handed_over_at": min(at, tx.now)}
    store.change(tx, session, observer=observer, observer_account=caller.account_id, **taken)


def end(
    tx: Transaction, actor: log.Actor, session: Session, ended_at: int | None, pause: Pause | None = None
) -> None:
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
    _close(tx, session, ended_at, abandoned=False)
    reason = {"pause": pause} if pause else {}
    if reason:
        store.change(tx, session, **reason)
    audit(tx, actor, "session.ended", session, ended_at=rfc3339(ended_at), **reason)


def abandon(tx: Transaction, session: Session) -> None:
    """End a session that nobody ended, so that unobserved time is not fitted as calm."""
    ended_at = _last_sign_of_observation(tx, session)
    _close(tx, session, ended_at, abandoned=True)
    audit(tx, log.SERVICE, "session.abandoned", session, ended_at=rfc3339(ended_at))


def audit(tx: Transaction, actor: log.Actor, action: str, session: Session, **detail: object) -> None:
    log.record(
        tx, actor, action, ward=session.ward, patient_id=session.patient_id, subject=session.id, detail=detail
    )


def _close(tx: Transaction, session: Session, ended_at: int, abandoned: bool) -> None:
    if not session.is_open:
        session.amended = True
    elif session.counts:
        store.outdate(tx, session.patient_id, session.started_at, sessions.c.key != session.key)
    session.ended_at, session.abandoned, session.cut_off = ended_at, abandoned, False


def _earliest_start(tx: Transaction, request: NewSession) -> int:
    """Now, unless the last session's tablet was ahead of our clock: its onsets must come before this one."""
    latest = select(func.max(sessions.c.ended_at)).where(COUNTED, sessions.c.import_id.is_(None))
    return max(tx.now, tx.scalar(latest.where(sessions.c.patient_id == request.patient_id)) or 0)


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
        same_place = (stored.patient_id, stored.ward) == (request.patient_id, request.ward)
        followed = stored.reassigned and request.ward in (stored.ward, stored.former_ward)
        if same_start and stored.second == request.second and (same_place or followed):
            return stored
        raise Conflict(f"the id {session_id!r} belongs to a session with another patient, ward or start")
    observed = (sessions.c.patient_id == request.patient_id, sessions.c.ended_at.is_(None), COUNTED)
    for other in [] if request.second or request.ended_at is not None else store.find(tx, *observed):
        raise _already_observed(caller, request, other)
    if store.find(tx, sessions.c.patient_id == request.patient_id, sessions.c.name == session_id):
        raise Conflict(f"the patient has an imported session named {session_id!r}: choose another id")
    return None


def _already_observed(caller: Caller, request: NewSession, other: Session) -> Conflict:
    if other.ward == request.ward:
        detail = "the patient has an open session: join it or end it"
        return Conflict(detail, session_id=other.id, code="observed", observer=other.observer)
    if caller.may_see(other.ward):
        detail = "the patient has an open session on another ward: transfer them, or end it there"
        return Conflict(
            detail, session_id=other.id, code="other_ward", ward=other.ward, observer=other.observer
        )
    detail = "the patient has an open session on another ward: end it there"
    return Conflict(detail, session_id=other.id, code="other_ward")
