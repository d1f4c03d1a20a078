"""Leases due deliveries and records how each attempt went. A lease that runs out is taken up again."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from sqlalchemy import ColumnElement, Row, bindparam, exists, func, or_, select

from app.alerts.tables import alert_events
from app.audit import log
from app.clock import DAY, MINUTE, SECOND
from app.db import Transaction
from app.errors import NotFound
from app.webhooks import endpoints
from app.webhooks.message import Message, Outcome, body_of, shareable
from app.webhooks.outbox import PENDING
from app.webhooks.tables import deliveries, webhooks

_LONGEST_WAIT = MINUTE
_KEPT_FOR = 30 * DAY

_earlier = deliveries.alias("earlier")
# A cancelled message that is still on its way also holds back the next, or it could arrive after it.
_BEHIND_ANOTHER = exists().where(
    _earlier.c.webhook_id == deliveries.c.webhook_id,
    _earlier.c.alert_id == deliveries.c.alert_id,
    _earlier.c.seq < deliveries.c.seq,
    or_(_earlier.c.state == "pending", _earlier.c.leased_until > bindparam("now")),
)
_DUE: tuple[ColumnElement[bool], ...] = (
    PENDING,
    deliveries.c.next_attempt_at <= bindparam("now"),
    func.coalesce(deliveries.c.leased_until, 0) <= bindparam("now"),
    ~_BEHIND_ANOTHER,
)
_WAITING = select(deliveries.c.webhook_id).where(*_DUE).distinct()
_NEXT = (
    deliveries.select()
    .where(*_DUE, deliveries.c.webhook_id == bindparam("webhook"))
    .order_by(deliveries.c.attempts, deliveries.c.key)
    .with_for_update(skip_locked=True, of=deliveries)
)


@dataclass(frozen=True)
class Attempt:
    webhook_id: int
    number: int
    created_at: int
    message: Message


def waiting_webhooks(tx: Transaction) -> Collection[int]:
    return tx.execute(_WAITING, {"now": tx.now}).scalars().all()


def claim(tx: Transaction, webhook_id: int, most: int, lease: int) -> list[Attempt]:
    due = tx.execute(_NEXT.limit(most), {"now": tx.now, "webhook": webhook_id}).all()
    if not due:
        return []
    leased = deliveries.update().where(deliveries.c.key.in_([row.key for row in due]))
    tx.execute(leased.values(leased_until=tx.now + lease, attempts=deliveries.c.attempts + 1))
    hook = tx.execute(webhooks.select().filter_by(id=webhook_id)).one()
    return [Attempt(webhook_id, row.attempts + 1, row.created_at, _message(tx, hook, row)) for row in due]


def record(tx: Transaction, attempt: Attempt, outcome: Outcome) -> None:
    try:
        webhook = endpoints.lock(tx, attempt.webhook_id)
    except NotFound:
        return
    ours = (deliveries.c.id == attempt.message.id, deliveries.c.attempts == attempt.number)
    delivery = tx.execute(deliveries.select().where(*ours)).first()
    if delivery is None:  # the lease ran out, and a later attempt has the say
        return
    # A 410 from an address that has since been replaced says nothing of the new one.
    gone = outcome.gone and webhook.url == attempt.message.url
    after = _after(tx, delivery, outcome.error, gone)
    tx.execute(deliveries.update().where(*ours).values(leased_until=None, **after))
    tx.execute(webhooks.update().filter_by(id=webhook.id).values(_health(tx, outcome.error)))
    if gone and webhook.enabled:
        endpoints.disable(tx, webhook.id, "the receiver answered 410 Gone")
        endpoints.audit(tx, log.SERVICE, "webhook.disabled", webhook)


def forget_old(tx: Transaction) -> None:
    tx.execute(deliveries.delete().where(deliveries.c.finished_at < tx.now - _KEPT_FOR))


def _message(tx: Transaction, hook: Row[*tuple[Any, ...]], delivery: Row[*tuple[Any, ...]]) -> Message:
    data = {"ward": hook.ward}
    if delivery.seq is not None:
        told = select(*alert_events.c["reason", "alert"]).filter_by(ward=hook.ward, seq=delivery.seq)
        reason, alert = tx.execute(told).one()
        data |= {"seq": delivery.seq, "reason": reason, "alert": shareable(alert, hook.include_patient_id)}
    return Message(delivery.id, hook.url, hook.secret, body_of(delivery.type, delivery.created_at, data))


def _after(tx: Transaction, delivery: Row[*tuple[Any, ...]], error: str | None, gone: bool) -> dict[str, Any]:
    finished = {"finished_at": tx.now, "next_attempt_at": None, "last_error": error}
    if error is None:
        return finished | {"state": "delivered"}
    if delivery.state == "cancelled":
        return {}
    if gone or tx.now >= delivery.retry_until:
        return finished | {"state": "failed"}
    wait = min(2**delivery.attempts * SECOND, _LONGEST_WAIT)
    return {"next_attempt_at": tx.now + wait, "last_error": error}


def _health(tx: Transaction, error: str | None) -> dict[str, Any]:
    if error is None:
        return {"failures_in_a_row": 0, "last_success_at": tx.now}
    failures = webhooks.c.failures_in_a_row + 1
    return {"failures_in_a_row": failures, "last_failure_at": tx.now, "last_error": error}
