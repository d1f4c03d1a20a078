"""Stores an import's sessions, and takes them back."""

import sqlite3
import uuid
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from itertools import chain, islice
from typing import Any

from sqlalchemy import exc, func, select, text

from app.clock import MINUTE, to_ms
from app.db import Transaction
from app.errors import Conflict
from app.imports.past import Details, PastSession, details_of
from app.imports.plan import Plan, derived_id
from app.imports.raters import first_name
from app.imports.stored import in_chunks
from app.imports.tables import replaced_sessions
from app.sessions import store
from app.sessions.store import MAX_DURATION, Session
from app.sessions.tables import episodes, sessions
from inference.onsets import Episode

_IMPORT_LOCK = 0x696D706F
_UNDATED_FROM = to_ms(datetime(2000, 1, 1, tzinfo=UTC))
_EPISODE_COLUMNS = (
    f'session_key, id, behavior, "at", ended_at, revision, {", ".join(Details._fields)}, ongoing'
)

_EpisodeRow = tuple[object, ...]


def take_turn(tx: Transaction) -> None:
    """Imports, undos and erasures go one at a time. Recording does not take this lock."""
    if tx.is_postgres:
        tx.execute(text("SET LOCAL lock_timeout = '5min'"))
        tx.execute(select(func.pg_advisory_xact_lock(_IMPORT_LOCK)))


def add_sessions(tx: Transaction, import_id: int, ward: str, plan: Plan) -> None:
    insert = sessions.insert().returning(sessions.c.id, sessions.c.key)
    for chunk in in_chunks(list(_with_starts(plan)), 2000):
        rows = [_session_row(past, start) | {"ward": ward, "import_id": import_id} for past, start in chunk]
        # A session that was moved or renamed keeps the id that its old name gave it.
        ids = select(sessions.c.id).where(sessions.c.id.in_([row["id"] for row in rows]))
        taken = set(tx.execute(ids).scalars())
        rows = [row | {"id": str(uuid.uuid4())} if row["id"] in taken else row for row in rows]
        keys = {row.id: row.key for row in tx.execute(insert, rows)}
        _insert_episodes(
            tx,
            (
                episode
                for row, (past, start) in zip(rows, chunk, strict=True)
                for episode in _episode_rows(import_id, keys[row["id"]], past.episodes, start, revision=0)
            ),
        )


def _with_starts(plan: Plan) -> Iterator[tuple[PastSession, int]]:
    """Sessions without a start follow the patient's earlier such sessions, in the order of their files."""
    latest_end: dict[str, int] = {}
    for session in plan.stored.values():
        if not session.start_known and not session.second:
            latest_end[session.patient_id] = max(latest_end.get(session.patient_id, 0), session.ended_at or 0)
    new = plan.having("new")
    if all(past.local_date for past in new):
        new.sort(key=lambda past: past.local_date)
    # A second observer's takes the place of the first's, so that the two can be compared.
    starts = {identity: session.started_at for identity, session in plan.stored.items()}
    for past in sorted(new, key=lambda past: past.is_second_rater):
        start = past.started_at
        if start is None and past.is_second_rater:
            start = starts.get(
                (past.patient_id, past.beside or first_name(past.name)), _UNDATED_FROM - MAX_DURATION
            )
        if start is None:
            start = latest_end.get(past.patient_id, _UNDATED_FROM) + MINUTE
            latest_end[past.patient_id] = start + past.duration_ms
        starts[past.identity] = start
        yield past, start


def _session_row(past: PastSession, start: int) -> dict[str, Any]:
    return {
        "id": derived_id(past),
        "name": past.name,
        "patient_id": past.patient_id,
        "started_at": start,
        "start_known": past.started_at is not None,
        "ended_at": start + past.duration_ms,
        "last_episode_at": start + past.episodes[-1].start_ms if past.episodes else None,
        "stored_episodes": len(past.episodes),
        "second": past.is_second_rater,
        "observer": past.observer,
    }


def _episode_rows(
    import_id: int, key: int, recorded: list[Episode], start: int, revision: int
) -> Iterator[_EpisodeRow]:
    prefix = _episode_prefix(import_id)
    for number, episode in enumerate(recorded, 1):
        start_ms, end_ms, behavior = episode
        ended_at = None if end_ms is None else start + end_ms
        yield key, f"{prefix}{number}", behavior, start + start_ms, ended_at, revision, *details_of(episode)


def _episode_prefix(import_id: int) -> str:
    return f"import{import_id}-"


def _insert_episodes(tx: Transaction, rows: Iterable[_EpisodeRow]) -> None:
    """Straight through the driver, as SQLite's write lock is held for as long as this takes."""
    driver: Any = tx.connection.connection.driver_connection
    if not tx.is_postgres:
        _insert_into_sqlite(driver, iter(rows))
        return
    import psycopg

    try:
        with driver.cursor() as cursor, cursor.copy(f"COPY episodes ({_EPISODE_COLUMNS}) FROM STDIN") as copy:
            for row in rows:
                copy.write_row((*row, False))
    except psycopg.OperationalError as error:
        raise exc.OperationalError("COPY", None, error) from error


def _insert_into_sqlite(driver: sqlite3.Connection, rows: Iterator[_EpisodeRow]) -> None:
    # Changed pages stay in memory, because the first one to reach the file locks readers out too.
    driver.execute("PRAGMA cache_spill = 60000")
    while some := list(islice(rows, 500)):
        values = ", ".join([f"({'?, ' * len(some[0])}0)"] * len(some))
        driver.execute(f"INSERT INTO episodes ({_EPISODE_COLUMNS}) VALUES {values}", list(chain(*some)))


def replace_session(
    tx: Transaction, import_id: int, stored: Session, past: PastSession, added: list[Episode] | None = None
) -> None:
    """It keeps its id, ward and alerts. Its episodes give way to the file's, or it only gains `added`."""
    session = store.get(tx, stored.id, lock=True)
    revision = session.revision + 1
    before = {name: getattr(session, name) for name in ("started_at", "start_known", "ended_at")}
    tx.execute(
        replaced_sessions.insert(),
        before | {"session_key": session.key, "import_id": import_id, "retracted_in": revision},
    )
    if added is None:
        live = episodes.update().filter_by(session_key=session.key, retracted_at=None)
        tx.execute(live.values(retracted_at=tx.now, revision=revision))
    start = session.started_at if past.started_at is None else past.started_at
    _insert_episodes(tx, _episode_rows(import_id, session.key, added or past.episodes, start, revision))
    known = session.start_known or past.started_at is not None
    _rewrite(tx, session.key, started_at=start, start_known=known, ended_at=start + past.duration_ms)


def earliest_changes(tx: Transaction, import_id: int) -> dict[str, int]:
    """For each patient, the earliest start that a session has had through the import, or before it."""
    replaced = replaced_sessions.c.import_id == import_id
    queries = (
        select(sessions.c.patient_id, func.min(sessions.c.started_at)).filter_by(import_id=import_id),
        select(sessions.c.patient_id, func.min(sessions.c.started_at))
        .join(replaced_sessions)
        .where(replaced),
        select(sessions.c.patient_id, func.min(replaced_sessions.c.started_at))
        .join(replaced_sessions)
        .where(replaced),
    )
    rows = [row for query in queries for row in tx.execute(query.group_by(sessions.c.patient_id))]
    return {row[0]: row[1] for row in sorted(rows, key=lambda row: -row[1])}


def take_back(tx: Transaction, import_id: int) -> None:
    """Remove the sessions that an import added, and restore those that it replaced."""
    added = select(sessions.c.key).filter_by(import_id=import_id)
    replaced = select(replaced_sessions.c.session_key).filter_by(import_id=import_id)
    built_on_it = (
        replaced_sessions.c.import_id > import_id,
        replaced_sessions.c.session_key.in_(added.union(replaced)),
    )
    if later := tx.scalar(select(func.max(replaced_sessions.c.import_id)).where(*built_on_it)):
        raise Conflict(
            f"Import {later} has since replaced sessions of import {import_id}. Undo that one first."
        )
    for before in tx.execute(replaced_sessions.select().filter_by(import_id=import_id)).all():
        key = before.session_key
        tx.execute(select(sessions.c.key).filter_by(key=key).with_for_update())
        from_file = episodes.c.id.startswith(_episode_prefix(import_id))
        tx.execute(episodes.delete().filter_by(session_key=key).where(from_file))
        retracted = episodes.update().filter_by(session_key=key, revision=before.retracted_in)
        tx.execute(retracted.values(retracted_at=None))
        _rewrite(
            tx, key, started_at=before.started_at, start_known=before.start_known, ended_at=before.ended_at
        )
        _check_episodes_fit(tx, key)
    tx.execute(replaced_sessions.delete().filter_by(import_id=import_id))
    tx.execute(sessions.delete().filter_by(import_id=import_id))


def _check_episodes_fit(tx: Transaction, key: int) -> None:
    outside = ~episodes.c.at.between(sessions.c.started_at, sessions.c.ended_at)
    query = select(sessions.c.id).join(episodes).where(sessions.c.key == key, outside)
    if session_id := tx.scalar(query.where(episodes.c.retracted_at.is_(None))):
        raise Conflict(
            f"Session {session_id!r} has since got an episode outside its old times. Retract it first."
        )


def _rewrite(tx: Transaction, key: int, **values: object) -> None:
    """Update a session after its episodes changed, so that every replica replays it."""
    live = (episodes.c.session_key == key, episodes.c.retracted_at.is_(None))
    tx.execute(
        sessions.update()
        .filter_by(key=key)
        .values(
            revision=sessions.c.revision + 1,
            rewritten_revision=sessions.c.revision + 1,
            last_episode_at=select(func.max(episodes.c.at)).where(*live).scalar_subquery(),
            stored_episodes=select(func.count()).where(*live).scalar_subquery(),
            ongoing_episodes=select(func.count()).where(*live, episodes.c.ongoing).scalar_subquery(),
            **values,
        )
    )
