"""Reads patients' pasts in the background, for sessions whose forecasts could not wait for that."""

import threading
from collections.abc import Callable

from app.background import Loop
from app.db import Database
from app.forecasts import checkpoints
from app.forecasts.memories import Memories
from app.forecasts.outlook import ServedModel
from app.sessions import store
from app.sessions.tables import sessions

_GIVE_WAY_S = 0.05


class _Stopping(Exception):
    pass


def giving_way(db: Database) -> Callable[[], None]:
    """A pause between sessions, so that a replay never slows an onset."""
    return lambda: db.wait_for_lull(_GIVE_WAY_S)


class CatchUp:
    def __init__(self, memories: Memories) -> None:
        self._memories = memories
        self._wanted: dict[int, tuple[ServedModel, threading.Event]] = {}
        self._lock = threading.Lock()
        self._loop: Loop | None = None

    def start(self, db: Database) -> None:
        self._loop = Loop("catch-up", lambda: self._work_through(db), every_s=1)
        self._loop.start()

    def stop(self) -> None:
        loop, self._loop = self._loop, None
        if loop is not None:
            loop.stop()

    def request(self, session_key: int, model: ServedModel) -> threading.Event:
        """Set once the session's checkpoint is stored."""
        with self._lock:
            done = self._wanted.setdefault(session_key, (model, threading.Event()))[1]
        if loop := self._loop:
            loop.wake()
        return done

    def _work_through(self, db: Database) -> None:
        while self._wanted and self._loop:
            with self._lock:
                key, (model, done) = next(iter(self._wanted.items()))
            try:
                self._catch_up(db, key, model)
            except _Stopping:
                return
            finally:
                # After a failure the next forecast asks again, and other patients get their turn first.
                with self._lock:
                    del self._wanted[key]
                done.set()

    def _catch_up(self, db: Database, key: int, model: ServedModel) -> None:
        give_way = giving_way(db)

        def pace() -> None:
            if self._loop is None:
                raise _Stopping
            give_way()

        with db.read_once() as tx:
            found = store.find(tx, sessions.c.key == key)
        for session in found:
            checkpoints.save_gradually(db, model, self._memories.replay(db, session, model, pace))
            with db.write() as tx:
                store.check_again(tx, sessions.c.key == key)
