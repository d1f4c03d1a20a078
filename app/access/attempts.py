"""Slows down guessing, of one name's password or of pairing codes."""

import math

from app.access.tables import login_attempts
from app.clock import DAY, MINUTE, SECOND
from app.db import Transaction
from app.errors import Throttled

_FREE_ATTEMPTS = 5
_FIRST_WAIT = 30 * SECOND
_LONGEST_WAIT = 15 * MINUTE


def count(tx: Transaction, name_hash: str, what: str) -> None:
    """Call it before the secret is checked, so that parallel guesses cannot outrun the count."""
    tx.execute(login_attempts.delete().where(login_attempts.c.last_at < tx.now - DAY))
    first = tx.upsert(login_attempts).values(name_hash=name_hash, failures=1, last_at=tx.now)
    counted = first.on_conflict_do_update(
        index_elements=["name_hash"], set_={"failures": login_attempts.c.failures + 1}
    )
    row = tx.execute(counted.returning(login_attempts)).one()
    if row.failures > _FREE_ATTEMPTS:
        wait = min(_FIRST_WAIT * 2 ** (row.failures - _FREE_ATTEMPTS - 1), _LONGEST_WAIT)
        seconds = math.ceil((row.last_at + wait - tx.now) / SECOND)
        if seconds > 0:
            raise Throttled(f"too many {what}: try again in {seconds} seconds", seconds)
    tx.execute(login_attempts.update().filter_by(name_hash=name_hash).values(last_at=tx.now))


def forget(tx: Transaction, name_hash: str) -> None:
    tx.execute(login_attempts.delete().filter_by(name_hash=name_hash))
