"""Holds a caller to the sessions of their wards."""

from app.access.caller import Caller
from app.db import Transaction
from app.errors import Forbidden
from app.sessions import store
from app.sessions.store import Session
from app.sessions.tables import COUNTED, sessions


def visible_session(tx: Transaction, caller: Caller, session_id: str, *, lock: bool = False) -> Session:
    session = store.get(tx, session_id, lock=lock)
    require_access(tx, caller, session)
    return session


def require_access(tx: Transaction, caller: Caller, session: Session, entry_at: int | None = None) -> None:
    """With `entry_at`, the ward that the patient has left may still deliver what it saw before they went."""
    if left_behind(caller, session):
        if entry_at is None or entry_at >= (session.transferred_at or 0):
            raise Forbidden("the patient has moved to a ward that you have no access to", code="transferred")
        return
    caller.require_ward(session.ward)
    if session.second and caller.account_id != session.observer_account:
        own = (sessions.c.patient_id == session.patient_id, sessions.c.observer_account == caller.account_id)
        if store.find(tx, *own, sessions.c.ended_at.is_(None), COUNTED):
            raise Forbidden("a second observer's entries are hidden from the first")


def left_behind(caller: Caller, session: Session) -> bool:
    return not caller.may_see(session.ward) and session.former_ward in caller.wards
