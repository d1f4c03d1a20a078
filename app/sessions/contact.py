"""Heartbeats that need no judgement are noted in memory, and stored together about once a second."""

import threading

from sqlalchemy import bindparam, func, select

from app.clock import SECOND
from app.db import Database
from app.sessions.store import Session
from app.sessions.tables import sessions

STORED_EVERY_S = 1
# The most that the stored contact can be behind, if a replica is killed with notes in its memory.
_MOST_BEHIND = 10 * SECOND
_LEAST_TIME_TO_STORE = 15 * SECOND

_PRESENT = select(sessions.c.key).where(sessions.c.key.in_(bindparam("keys", expanding=True)))
# It waits for no row, so it cannot deadlock, and one stuck session cannot silence the others.
_LOCK = _PRESENT.with_for_update(key_share=True, skip_locked=True)
_STORE = (
    sessions.update()
    .where(sessions.c.key == bindparam("of"), func.coalesce(sessions.c.last_contact_at, 0) < bindparam("at"))
    .values(last_contact_at=bindparam("at"))
)


def may_wait(session: Session, now: int, silent_after: int) -> bool:
    """Whether contact at `now` would be stored long before any replica could take the session for silent."""
    return now - session.observed_until <= min(_MOST_BEHIND, silent_after - _LEAST_TIME_TO_STORE)


class NotedContact:
    def __init__(self) -> None:
        self._noted: dict[int, int] = {}
        self._lock = threading.Lock()

    def note(self, session: Session, now: int) -> None:
        session.note_contact(now)
        with self._lock:
            self._noted[session.key] = max(session.last_contact_at or 0, self._noted.get(session.key, 0))

    def add_to(self, session: Session) -> Session:
        """What this replica has heard and not yet stored."""
        if at := self._noted.get(session.key):
            session.note_contact(at)
        return session

    def store(self, db: Database) -> None:
        """A note is kept until it has been committed."""
        with self._lock:
            noted = self._noted.copy()
        if not noted:
            return
        with db.write() as tx:
            locked = tx.execute(_LOCK, {"keys": list(noted)}).scalars().all()
            if locked:
                tx.execute(_STORE, [{"of": key, "at": noted[key]} for key in locked])
            others = list(noted.keys() - set(locked))
            busy = set(tx.execute(_PRESENT, {"keys": others}).scalars()) if others else set()
        with self._lock:
            self._noted = {key: at for key, at in self._noted.items() if key in busy or at != noted.get(key)}
