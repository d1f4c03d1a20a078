"""Sets a process's clock to the service's time.

That is the reference clock plus a stored lead. The reference is the clock of the database's machine, which
every process can read. When it steps, the lead takes up the step, and the service's time runs on.
"""

from contextlib import suppress
from typing import Any, NamedTuple

from sqlalchemy import Row, text

from app.clock import SECOND
from app.db import Database, Transaction
from app.errors import Unavailable
from app.timekeeping.tables import pulse

# A smaller change of the reference is simply followed.
STEP = 2 * SECOND
RECENT = 5 * SECOND
_POSTGRES_CLOCK = text("SELECT (extract(epoch FROM clock_timestamp()) * 1000)::bigint")

Pulse = Row[*tuple[Any, ...]]


class Agreed(NamedTuple):
    origin: int
    now: int
    lead: int


def follow(db: Database) -> None:
    """For a process that writes no pulse. Without the database its clock just runs on."""
    with suppress(Unavailable), db.read_once() as tx:
        if last := tx.execute(pulse.select()).first():
            db.clock.set_origin(agree(db, tx, last).origin)


def agree(db: Database, tx: Transaction, last: Pulse | None) -> Agreed:
    clock, lead = db.clock, last.lead if last else 0
    before, reference, after = clock.uptime(), read_reference(db, tx), clock.uptime()
    # The reference was read at some moment between the two uptimes.
    by_reference = min(max(clock.origin, reference + lead - after), reference + lead - before)
    origin = by_reference
    if last is None:
        origin = clock.origin
    elif not -STEP <= by_reference + after - last.at <= RECENT:
        # Either no replica has written for a while, or the reference has stepped. Uptime tells which.
        same_boot = clock.boot is not None and clock.boot == last.boot
        by_uptime = last.origin if same_boot else clock.origin if clock.was_set else by_reference
        if abs(by_uptime - by_reference) > STEP:
            origin = by_uptime
        origin = max(origin, last.at - after)
    return Agreed(origin, origin + after, lead + origin - by_reference)


def read_reference(db: Database, tx: Transaction) -> int:
    if tx.is_postgres and db.clock.counts_uptime:
        return int(tx.execute(_POSTGRES_CLOCK).scalar_one())
    return db.clock.wall()
