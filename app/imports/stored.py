"""Stored sessions in the form that files have."""

import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import TypeVar

from sqlalchemy import select

from app.db import Transaction
from app.imports.past import Details, PastSession, episode_order, with_details
from app.sessions import store
from app.sessions.store import Session
from app.sessions.tables import episodes, sessions
from app.wards.store import list_wards
from inference.onsets import Episode

_T = TypeVar("_T")
_SESSIONS_PER_READ = 200
_TIMES = episodes.c["session_key", "at", "ended_at", "behavior"]
_LIVE = select(*_TIMES, *episodes.c[Details._fields]).filter_by(retracted_at=None).order_by(episodes.c.key)

Reading = Callable[[], AbstractContextManager[Transaction]]


def within(tx: Transaction) -> Reading:
    """Read in a transaction that is already open."""
    return lambda: nullcontext(tx)


def in_chunks(items: Sequence[_T], size: int = _SESSIONS_PER_READ) -> Iterator[Sequence[_T]]:
    return (items[first : first + size] for first in range(0, len(items), size))


def past_sessions(reading: Reading, keys: Sequence[int]) -> Iterator[PastSession]:
    """In the order of `keys`, and in many short reads, so that recording on SQLite never waits long."""
    return (past for _, past in stored_sessions(reading, keys))


def stored_sessions(reading: Reading, keys: Sequence[int]) -> Iterator[tuple[Session, PastSession]]:
    """An open session lasts until now."""
    for chunk in in_chunks(keys):
        with reading() as tx:
            found = {session.key: session for session in store.find(tx, sessions.c.key.in_(chunk))}
            rows = tx.execute(_LIVE.where(episodes.c.session_key.in_(found))).all()
            zones = {ward.id: ward.timezone for ward in list_wards(tx)}
        recorded = defaultdict(list)
        for key, at, ended_at, behavior, *details in rows:
            recorded[key].append(with_details(found[key].episode(at, ended_at, behavior), Details(*details)))
        for session in (found[key] for key in chunk if key in found):
            past = PastSession(
                session.patient_id,
                unicodedata.normalize("NFC", session.name),
                session.started_at if session.start_known else None,
                session.present(tx.now) - session.started_at,
                sorted(recorded[session.key], key=episode_order),
                session.second,
                observer=session.observer,
                timezone=zones[session.ward],
            )
            yield session, past


def retracted_episodes(reading: Reading, keys: Sequence[int]) -> Iterator[tuple[int, Episode]]:
    """By their session's key, with times since the epoch."""
    for chunk in in_chunks(keys):
        with reading() as tx:
            theirs = select(*_TIMES).where(
                episodes.c.session_key.in_(chunk), episodes.c.retracted_at.is_not(None)
            )
            rows = tx.execute(theirs).all()
        yield from ((key, Episode(*episode)) for key, *episode in rows)
