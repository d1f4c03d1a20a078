"""Work that comes round. Its next time is in the database, so any worker may do it, and only one does."""

import logging
from collections.abc import Callable
from typing import Literal, NamedTuple

from sqlalchemy import select

from app.background import log_failure
from app.clock import HOUR
from app.db import Database, Transaction
from app.errors import Refusal
from app.operations.tables import chores

_log = logging.getLogger(__name__)
# Also how long a worker that dies in the middle of one holds it up.
_AGAIN_AFTER = HOUR

Chore = Literal["backup", "pruning", "retention"]


class Outcome(NamedTuple):
    succeeded_at: int | None = None
    error: str | None = None


def outcome(tx: Transaction, chore: Chore) -> Outcome:
    return Outcome(
        *tx.execute(select(*chores.c["succeeded_at", "error"]).filter_by(name=chore)).first() or ()
    )


def next_time(tx: Transaction, chore: Chore) -> int | None:
    next_at: int | None = tx.scalar(select(chores.c.next_at).filter_by(name=chore))
    return next_at


def note(tx: Transaction, chore: Chore, **values: object) -> None:
    insert = tx.upsert(chores).values({"name": chore, "next_at": tx.now} | values)
    tx.execute(insert.on_conflict_do_update(index_elements=["name"], set_=values))


def do_if_due(db: Database, chore: Chore, every: int, work: Callable[[], object]) -> None:
    if (started_at := _claim(db, chore, every)) is None:
        return
    result: dict[str, object] = {"succeeded_at": started_at, "next_at": started_at + every, "error": None}
    try:
        work()
    except Exception as error:
        log_failure(_log, f"the {chore} failed", error)
        result = {"error": _cause(error)}
    with db.write() as tx:
        note(tx, chore, **result)


def _claim(db: Database, chore: Chore, every: int) -> int | None:
    def due(tx: Transaction) -> bool:
        # One that is further off than a whole period was planned with a longer period.
        return not tx.now < (next_time(tx, chore) or 0) <= tx.now + every

    with db.read() as tx:
        if not due(tx):
            return None
    with db.write() as tx:
        tx.execute(tx.upsert(chores).values(name=chore, next_at=0).on_conflict_do_nothing())
        tx.execute(chores.select().filter_by(name=chore).with_for_update())
        tx.now = db.clock()  # it may have waited for the lock
        if not due(tx):
            return None
        note(tx, chore, next_at=tx.now + min(_AGAIN_AFTER, every))
        return tx.now


def _cause(error: Exception) -> str:
    if isinstance(error, Refusal):
        return error.detail
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return "a fault, whose cause is in the worker's log"
