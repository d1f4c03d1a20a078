"""Stored sessions in the form that files have."""

import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import TypeVar

from sqlalchemy import select

from app.db import Transaction
from app.imports.past import PastSession, episode_order
from app.sessions import store
from app.sessions.store import Session
from app.sessions.tables import episodes, sessions

_T = TypeVar("_T")
_SESSIONS_PER_READ = 200
_LIVE = select(*episodes.c["session_key", "at", "ended_at", "behavior"]).filter_by(retracted_at=None)

Reading = Callable[[], AbstractContextManager[Transaction]]


def within(tx: Transaction) -> Reading:
    """Read in a transaction that is already open."""
    return lambda: nullcontext(tx)


def in_chunks(items: Sequence[_T], size: int = _SESSIONS_PER_READ) -> Iterator[Sequence[_T]]:
    return (items[first : first + size] for first in range(0, len(items), size))


def past_sessions(reading: Reading, keys: Sequence[int]) -> Iterator[PastSession]:
    """In the order of `keys`, and in many short reads, so that recording on SQLite never waits long."""
    for chunk in in_chunks(keys):
        with reading() as tx:
            found = {session.key: session for session in store.find(tx, sessions.c.key.in_(chunk))}
            rows = tx.execute(_LIVE.where(episodes.c.session_key.in_(found))).all()
        recorded = defaultdict(list)
        for key, at, ended_at, behavior in rows:
            recorded[key].append(found[key].episode(at, ended_at, behavior))
        for key in filter(found.__contains__, chunk):
            past = _without_episodes(found[key])
            past.episodes = sorted(recorded[key], key=episode_order)
            yield past


def _without_episodes(session: Session) -> PastSession:
    assert session.ended_at is not None
    started_at = session.started_at if session.start_known else None
    name = unicodedata.normalize("NFC", session.name)
    return PastSession(session.patient_id, name, started_at, session.ended_at - session.started_at, [])
