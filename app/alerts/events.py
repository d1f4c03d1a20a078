"""The event log, which is the only source of pushes."""

from collections.abc import Mapping
from functools import cache
from typing import Any, Protocol

from sqlalchemy import bindparam, select, text

from app.alerts.lifecycle import Step
from app.alerts.tables import alert_events, ward_counters
from app.clock import rfc3339
from app.db import Transaction
from app.discovery import package_modules
from app.prepared import Prepared

NOTIFY_CHANNEL = "wardcast_events"
# Built once, because building a statement takes longer than running it.
_COUNT = Prepared(
    ward_counters.update()
    .where(ward_counters.c.ward == bindparam("of"))
    .values(seq=ward_counters.c.seq + 1)
    .returning(ward_counters.c.seq)
)
_INSERT = Prepared(alert_events.insert().inline())
_NOTIFY = text(f"NOTIFY {NOTIFY_CHANNEL}")  # only a wake-up: any database user can read it
_COUNTERS = Prepared(ward_counters.select())
_PUSHED = Prepared(
    select(*alert_events.c["type", "seq", "reason", "at", "alert"])
    .where(alert_events.c.ward == bindparam("ward"), alert_events.c.seq > bindparam("seq"))
    .order_by(alert_events.c.seq)
    .limit(bindparam("most"))
)


class Announcer(Protocol):
    """A package's `outbox.py`, which tells people beyond the stations."""

    def announce(self, tx: Transaction, step: Step, seq: int) -> None:
        """Runs in the event's transaction, so that an event is never stored without its messages."""


@cache
def _announcers() -> list[Announcer]:
    return list(package_modules("outbox"))


def append(tx: Transaction, step: Step, evidence: Mapping[str, Any]) -> int:
    ward = step.alert.ward
    seq = _next_seq(tx, ward)
    event = {"ward": ward, "seq": seq, "alert_id": step.alert.id, "type": step.type, "reason": step.reason}
    tx.run(_INSERT, event | {"at": tx.now, "alert": step.alert.model_dump(), "evidence": evidence})
    for announcer in _announcers():
        announcer.announce(tx, step, seq)
    if tx.is_postgres:
        tx.execute(_NOTIFY)
    return seq


def lock_wards(tx: Transaction, *wards: str) -> None:
    """Before events on more than one ward. Two transfers in opposite directions would otherwise deadlock."""
    for ward in sorted(set(wards)):
        tx.execute(tx.upsert(ward_counters).values(ward=ward, seq=0).on_conflict_do_nothing())
        tx.execute(ward_counters.select().filter_by(ward=ward).with_for_update(key_share=True))


def _next_seq(tx: Transaction, ward: str) -> int:
    """The ward's counter stays locked until the commit."""
    while not (counted := tx.run(_COUNT, {"of": ward})):
        tx.execute(tx.upsert(ward_counters).values(ward=ward, seq=0).on_conflict_do_nothing())
    return int(counted[0].seq)


def latest_seqs(tx: Transaction) -> dict[str, int]:
    return {row.ward: row.seq for row in tx.run(_COUNTERS, {})}


def messages_after(tx: Transaction, ward: str, seq: int, most: int) -> list[dict[str, Any]]:
    rows = tx.run(_PUSHED, {"ward": ward, "seq": seq, "most": most})
    return [{**row._asdict(), "at": rfc3339(row.at)} for row in rows]
