"""When each account was last heard from. A request only notes it in memory, and a loop stores it."""

from sqlalchemy import select

from app.access.tables import last_contacts
from app.clock import SECOND
from app.db import Database, Transaction

_STORED_EVERY = 30 * SECOND


class Contacts:
    def __init__(self) -> None:
        self._noted: dict[int, int] = {}
        self._stored: dict[int, int] = {}

    def note(self, account_id: int, at: int) -> None:
        self._noted[account_id] = at

    def latest(self, tx: Transaction) -> dict[int, int]:
        """By account. What other replicas have heard comes from the database, a little late."""
        found = {row.account_id: row.at for row in tx.execute(select(last_contacts))}
        return found | {key: max(at, found.get(key, 0)) for key, at in self._noted.copy().items()}

    def store(self, db: Database) -> None:
        noted = self._noted.copy()
        unstored = {key: at for key, at in noted.items() if at != self._stored.get(key)}
        now = db.clock()
        if all(now - self._stored.get(key, 0) < _STORED_EVERY for key in unstored):
            return
        with db.write() as tx:
            insert = tx.upsert(last_contacts)
            newer = insert.on_conflict_do_update(
                index_elements=["account_id"],
                set_={"at": insert.excluded.at},
                where=last_contacts.c.at < insert.excluded.at,
            )
            # In one order, or two replicas could deadlock.
            tx.execute(newer, [{"account_id": key, "at": at} for key, at in sorted(unstored.items())])
        self._stored = noted
