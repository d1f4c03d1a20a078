"""Stored episodes in the form that the mathematics takes."""

from collections import defaultdict
from collections.abc import Sequence

from sqlalchemy import ColumnElement, bindparam, select

from app.db import Database, Transaction
from app.prepared import Prepared
from app.sessions import store
from app.sessions.store import Session
from app.sessions.tables import COUNTED, episodes, sessions
from inference.cohort import ObservedSession, Recording, observed_cohort
from inference.onsets import Episode

_SESSIONS_PER_READ = 200
_LIVE = select(*episodes.c["session_key", "at", "ended_at", "behavior"]).where(
    episodes.c.retracted_at.is_(None)
)
_CHANGED_SINCE = Prepared(
    _LIVE.where(episodes.c.session_key == bindparam("key"), episodes.c.revision > bindparam("revision"))
)
_LAST_CHANGED = _LIVE.join_from(episodes, sessions).where(
    sessions.c.key.in_(bindparam("keys", expanding=True)), episodes.c.revision == sessions.c.revision
)


def episodes_of(tx: Transaction, session: Session, since_revision: int = -1) -> list[Episode]:
    if session.revision - since_revision == len(session.just_recorded):
        return session.just_recorded
    rows = tx.run(_CHANGED_SINCE, {"key": session.key, "revision": since_revision})
    return [session.episode(at, ended_at, behavior) for _, at, ended_at, behavior in rows]


def read_last_changes(tx: Transaction, changed: Sequence[Session]) -> None:
    """One query now spares `episodes_of` one for each session that is a single revision behind."""
    by_key = {session.key: session for session in changed if session.revision}
    if by_key:
        for key, at, ended_at, behavior in tx.execute(_LAST_CHANGED, {"keys": list(by_key)}):
            by_key[key].just_recorded = [by_key[key].episode(at, ended_at, behavior)]


def observed(tx: Transaction, ended: Sequence[Session]) -> list[ObservedSession]:
    return observed_cohort(_recordings(tx, ended))


def load_cohort(db: Database, *conditions: ColumnElement[bool]) -> list[ObservedSession]:
    """The ended sessions that count and lasted any time, oldest first.

    `conditions` are on the sessions table.
    """
    with db.read() as tx:
        keys = [s.key for s in store.find(tx, sessions.c.ended_at.is_not(None), COUNTED, *conditions)]
    recordings = []
    # Many short reads, each of whole sessions, so that recording on SQLite never waits long.
    for first in range(0, len(keys), _SESSIONS_PER_READ):
        with db.read() as tx:
            some = store.find(tx, sessions.c.key.in_(keys[first : first + _SESSIONS_PER_READ]))
            recordings += _recordings(tx, some)
    return [session for session in observed_cohort(recordings) if session.duration > 0]


def _recordings(tx: Transaction, ended: Sequence[Session]) -> list[Recording]:
    by_key = {session.key: session for session in ended}
    found = defaultdict(list)
    for key, at, ended_at, behavior in tx.execute(_LIVE.where(episodes.c.session_key.in_(by_key))):
        found[key].append(by_key[key].episode(at, ended_at, behavior))
    return [
        Recording(
            s.patient_id,
            s.id,
            s.started_at if s.start_known else None,
            s.present(tx.now) - s.started_at,
            found[s.key],
        )
        for s in ended
    ]
