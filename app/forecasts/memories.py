"""What a model that learns patients carries from their earlier sessions into the next."""

import threading

from cachetools import LRUCache
from sqlalchemy import bindparam, func, select

from app.db import Transaction
from app.forecasts.outlook import Progress, ServedModel
from app.sessions.history import episodes_of
from app.sessions.store import Session
from app.sessions.tables import sessions
from inference.online.engine import Memory
from inference.onsets import MS_PER_MINUTE

# Differs once any earlier session is added, removed, extended or has its episodes changed.
Stamp = tuple[int, ...]

_CACHED_PATIENTS = 1000
# A session that overlaps this one is left out, or its later part would leak into forecasts.
_EARLIER = (
    sessions.c.patient_id == bindparam("patient"),
    sessions.c.ended_at <= bindparam("start"),
    sessions.c.ended_at > sessions.c.started_at,
)
_STAMP = select(func.count(), *map(func.sum, sessions.c["key", "revision", "ended_at"])).where(*_EARLIER)
_IN_ORDER = sessions.select().where(*_EARLIER).order_by(sessions.c.started_at, sessions.c.key)


class Memories:
    def __init__(self) -> None:
        self._known: LRUCache[tuple[str, str], tuple[list[Stamp], Memory]] = LRUCache(_CACHED_PATIENTS)
        self._lock = threading.Lock()

    def stamp(self, tx: Transaction, session: Session, model: ServedModel) -> Stamp:
        if not model.engine.remembers_patients:
            return ()
        return tuple(tx.execute(_STAMP, {"patient": session.patient_id, "start": session.started_at}).one())

    def before(self, tx: Transaction, session: Session, model: ServedModel) -> Memory:
        engine = model.engine
        if not engine.remembers_patients:
            return engine.first_memory(session.patient_id)
        rows = tx.execute(_IN_ORDER, {"patient": session.patient_id, "start": session.started_at})
        earlier = [Session(*row) for row in rows]
        stamps: list[Stamp] = [(past.key, past.revision, past.present(tx.now)) for past in earlier]
        key = (model.ref.id, session.patient_id)
        with self._lock:
            covered, memory = self._known.get(key, ([], None))
        if not covered or covered != stamps[: len(covered)]:
            covered, memory = [], engine.first_memory(session.patient_id)
        for past in earlier[len(covered) :]:
            state = Progress(engine.start(memory, past.id)).after(engine, episodes_of(tx, past)).state
            memory = engine.finish(state, (past.present(tx.now) - past.started_at) / MS_PER_MINUTE)
        tx.after_commit(lambda: self._keep(key, stamps, memory))
        return memory

    def _keep(self, key: tuple[str, str], stamps: list[Stamp], memory: Memory) -> None:
        with self._lock:
            self._known[key] = (stamps, memory)
