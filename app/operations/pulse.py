"""A replica's regular write, which proves that it can still record, and keeps the service's time."""

import logging
import os

from app.background import Loop
from app.clock import SECOND
from app.db import Database
from app.operations.realigning import realign
from app.timekeeping.agreement import RECENT, STEP, Pulse, agree
from app.timekeeping.tables import pulse

_log = logging.getLogger(__name__)
_EVERY_S = 2
# A disk with no room for an onset may still take a small update. Random, so that it cannot be compressed.
_BALLAST_BYTES = 256 * 1024
# A frozen replica that holds the row must not make the others look unable to write.
_CLAIM = pulse.select().with_for_update(skip_locked=True)


def pulse_loop(db: Database) -> Loop:
    db.writes.note_proof()
    loop = Loop("pulse", lambda: beat(db), every_s=_EVERY_S)
    loop.wake()
    return loop


def beat(db: Database) -> None:
    with db.write() as tx:
        claimed = tx.execute(_CLAIM).first()
        last = claimed or tx.execute(pulse.select()).first()
        agreed = agree(db, tx, last)
        stepped = agreed.lead - last.lead if last else 0
        move = realign(tx, agreed, claimed) if claimed and not stepped else 0
        origin, now, lead = (value + move for value in agreed)
        off_since = now if stepped or last is None else last.off_since
        row: dict[str, object] = {"at": now, "lead": lead, "off_since": off_since if lead else None}
        row |= {"boot": db.clock.boot, "origin": origin}
        if claimed:
            tx.execute(pulse.update().values(row | _refusal_to_share(db, claimed, now)))
        elif last is None:
            tx.execute(tx.upsert(pulse).values(slot=1, **row).on_conflict_do_nothing())
    db.clock.set_origin(origin)
    db.writes.note_proof(_refusal_elsewhere(db, last, now) if last else None)
    if abs(stepped) > STEP:
        _log.warning("the machine's clock stepped by %+.0f s: the service's time runs on", -stepped / SECOND)
    if abs(move) > STEP:
        _log.warning("the service's time stepped by %+.0f s, to that of the machine", move / SECOND)


def _refusal_to_share(db: Database, last: Pulse, now: int) -> dict[str, object]:
    """So that the stations on other replicas hear of it. It lapses if its replica dies."""
    if db.writes.refusal:
        ballast = os.urandom(_BALLAST_BYTES)
        return {
            "refusal": db.writes.refusal,
            "refused_by": db.writes.name,
            "refused_at": now,
            "ballast": ballast,
        }
    if last.refusal and not _refusal_elsewhere(db, last, now):
        return {"refusal": None, "refused_by": None, "refused_at": None, "ballast": None}
    return {}


def _refusal_elsewhere(db: Database, last: Pulse, now: int) -> str | None:
    standing = last.refusal and last.refused_by != db.writes.name and abs(now - last.refused_at) < RECENT
    return last.refusal if standing else None
