"""Puts messages in line, in the transaction of what they tell."""

import uuid

from sqlalchemy import ColumnElement, bindparam, exists, select

from app.alerts.lifecycle import Step
from app.alerts.policy import rank
from app.alerts.tables import alert_events
from app.clock import HOUR
from app.db import Transaction
from app.webhooks.tables import deliveries, webhooks

_TEST_TYPE = "webhook.test"
PENDING = deliveries.c.state == "pending"
_RETRY_FOR = HOUR

_TOLD = exists().where(
    deliveries.c.webhook_id == webhooks.c.id, deliveries.c.alert_id == bindparam("alert_id")
)
# The weakest lock: it only keeps a webhook from being deleted under the insert, which would fail an onset.
_LISTENING = (
    select(webhooks.c.id, webhooks.c.level, _TOLD.label("told"))
    .where(webhooks.c.ward == bindparam("ward"), webhooks.c.disabled_reason.is_(None))
    .with_for_update(read=True, key_share=True, of=webhooks)
)
_INSERT = deliveries.insert().inline()


def announce(tx: Transaction, step: Step, seq: int) -> None:
    """A webhook that was told of an alert follows it to its end, even below the webhook's level."""
    alert = step.alert
    listening = tx.execute(_LISTENING, {"ward": alert.ward, "alert_id": alert.id}).all()
    audience = [hook.id for hook in listening if hook.told or rank(alert.level) >= rank(hook.level)]
    if not audience:
        return
    calls = step.type in ("alert.raised", "alert.escalated", "alert.changed") and step.reason != "fell"
    if told := [hook.id for hook in listening if hook.told]:
        earlier = (deliveries.c.webhook_id.in_(told), deliveries.c.alert_id == alert.id)
        if not calls:
            cancel(tx, f"overtaken by {step.type}", *earlier, deliveries.c.calls_for_attention)
        # An alert's messages go in order, so this one should not sit out the backoff of those before it.
        tx.execute(deliveries.update().where(PENDING, *earlier).values(next_attempt_at=tx.now))
    message = {"type": step.type, "seq": seq, "alert_id": alert.id, "calls_for_attention": calls}
    tx.execute(_INSERT, [_new(tx, webhook_id, _RETRY_FOR) | message for webhook_id in audience])


def add_test(tx: Transaction, webhook_id: int) -> str:
    """It is tried once, because someone is waiting for the result."""
    row = _new(tx, webhook_id, retry_for=0) | {"type": _TEST_TYPE}
    tx.execute(_INSERT, row)
    return str(row["id"])


def cancel(tx: Transaction, reason: str, *which: ColumnElement[bool]) -> None:
    outcome = {"state": "cancelled", "last_error": reason, "finished_at": tx.now, "next_attempt_at": None}
    tx.execute(deliveries.update().where(PENDING, *which).values(outcome))


def retry_failed(tx: Transaction, *which: ColumnElement[bool]) -> int:
    """Only an alert's latest message: an older one could page again, or silence a newer page."""
    overtaken = exists().where(
        alert_events.c.alert_id == deliveries.c.alert_id, alert_events.c.seq > deliveries.c.seq
    )
    failed = deliveries.update().where(deliveries.c.state == "failed", ~overtaken, *which)
    again = failed.values(
        state="pending", next_attempt_at=tx.now, retry_until=tx.now + _RETRY_FOR, finished_at=None
    )
    return tx.execute(again).rowcount


def _new(tx: Transaction, webhook_id: int, retry_for: int) -> dict[str, object]:
    times = {"created_at": tx.now, "next_attempt_at": tx.now, "retry_until": tx.now + retry_for}
    return {"id": f"msg_{uuid.uuid4().hex}", "webhook_id": webhook_id, **times}
