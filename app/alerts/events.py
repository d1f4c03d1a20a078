"""The event log, which is the only source of pushes."""

from collections.abc import Mapping
from typing import Any

from sqlalchemy import select, text

from app.alerts.lifecycle import Step
from app.alerts.tables import alert_events, ward_counters
from app.clock import rfc3339
from app.db import Transaction
from app.webhooks import outbox

NOTIFY_CHANNEL = "wardcast_events"
_PUSHED = select(*alert_events.c["type", "seq", "reason", "at", "alert"])


def append(tx: Transaction, step: Step, evidence: Mapping[str, Any]) -> int:
    ward = step.alert.ward
    first = tx.upsert(ward_counters).values(ward=ward, seq=1)
    counted = first.on_conflict_do_update(index_elements=["ward"], set_={"seq": ward_counters.c.seq + 1})
    seq: int = tx.execute(counted.returning(ward_counters.c.seq)).scalar_one()
    event = {"ward": ward, "seq": seq, "alert_id": step.alert.id, "type": step.type, "reason": step.reason}
    tx.execute(
        alert_events.insert(), event | {"at": tx.now, "alert": step.alert.model_dump(), "evidence": evidence}
    )
    outbox.announce(tx, step, seq)
    if tx.is_postgres:
        tx.execute(text(f"NOTIFY {NOTIFY_CHANNEL}"))  # only a wake-up: any database user can read it
    return seq


def latest_seqs(tx: Transaction) -> dict[str, int]:
    return {row.ward: row.seq for row in tx.execute(ward_counters.select())}


def messages_after(tx: Transaction, ward: str, seq: int, most: int) -> list[dict[str, Any]]:
    later = _PUSHED.where(alert_events.c.ward == ward, alert_events.c.seq > seq).order_by(alert_events.c.seq)
    return [{**row._asdict(), "at": rfc3339(row.at)} for row in tx.execute(later.limit(most))]
