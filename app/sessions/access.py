"""Holds a caller to the sessions of their wards."""

from app.access.caller import Caller
from app.db import Transaction
from app.sessions import store
from app.sessions.store import Session


def visible_session(tx: Transaction, caller: Caller, session_id: str, *, lock: bool = False) -> Session:
    session = store.get(tx, session_id, lock=lock)
    caller.require_ward(session.ward)
    return session
