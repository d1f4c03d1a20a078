"""Leases due deliveries and records how each attempt went. A lease that runs out is taken up again."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

from sqlalchemy import ColumnElement, bindparam, exists, func, or_, select

from app.audit import log
from app.clock import DAY, MINUTE, SECOND
from app.db import Transaction
from app.delivery import outbox, store
from app.delivery.audience import may_be_told
from app.delivery.interface import Outcome, Outgoing, Parcel, Stored, transports
from app.delivery.outbox import PENDING
from app.delivery.schemas import Kind
from app.delivery.tables import deliveries, destinations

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
    message: Outgoing
    kind: Kind = "webhook"


def waiting_webhooks(tx: Transaction) -> Collection[int]:
    return tx.execute(_WAITING, {"now": tx.now}).scalars().all()


def claim(
    tx: Transaction, webhook_id: int, most: int, lease: int, public_url: str | None = None
) -> list[Attempt]:
    due = tx.execute(_NEXT.limit(most), {"now": tx.now, "webhook": webhook_id}).all()
    if not due:
        return []
    these = deliveries.c.key.in_([row.key for row in due])
    destination = tx.execute(store.STORED.where(destinations.c.id == webhook_id)).one()
    if not may_be_told(destination, tx.now):
        outbox.cancel(tx, "its receiver may no longer be told", these)
        return []
    leased = deliveries.update().where(these)
    tx.execute(leased.values(leased_until=tx.now + lease, attempts=deliveries.c.attempts + 1))
    compose = transports()[destination.kind].compose
    messages = [compose(tx, Parcel(destination, row, public_url)) for row in due]
    return [
        Attempt(webhook_id, row.attempts + 1, row.created_at, message, destination.kind)
        for row, message in zip(due, messages, strict=True)
    ]


def record(tx: Transaction, attempt: Attempt, outcome: Outcome) -> None:
    destination = tx.execute(destinations.select().filter_by(id=attempt.webhook_id).with_for_update()).first()
    ours = (deliveries.c.id == attempt.message.id, deliveries.c.attempts == attempt.number)
    delivery = tx.execute(deliveries.select().where(*ours)).first()
    if (
        destination is None or delivery is None
    ):  # deleted, or the lease ran out and a later attempt has the say
        return
    # A 410 from an address that has since been replaced says nothing of the new one.
    gone = outcome.gone and destination.url == attempt.message.url
    after = _after(tx, delivery, outcome.error, gone)
    tx.execute(deliveries.update().where(*ours).values(leased_until=None, **after))
    tx.execute(destinations.update().filter_by(id=destination.id).values(_health(tx, outcome.error)))
    if gone:
        _retire(tx, destination)


def forget_old(tx: Transaction) -> None:
    tx.execute(deliveries.delete().where(deliveries.c.finished_at < tx.now - _KEPT_FOR))


def _retire(tx: Transaction, destination: Stored) -> None:
    if destination.kind == "phone":
        on_any_ward = destinations.c.url == destination.url
        store.end_duties(
            tx, log.SERVICE, "the push service no longer knows the phone", on_any_ward, wait=False
        )
    elif destination.disabled_reason is None:
        store.disable(tx, destination.kind, destination.id, "the receiver answered 410 Gone")
        action, detail = f"{destination.kind}.disabled", {"host": urlsplit(destination.url).hostname}
        log.record(tx, log.SERVICE, action, ward=destination.ward, subject=str(destination.id), detail=detail)


def _after(tx: Transaction, delivery: Stored, error: str | None, gone: bool) -> dict[str, Any]:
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
    failures = destinations.c.failures_in_a_row + 1
    return {"failures_in_a_row": failures, "last_failure_at": tx.now, "last_error": error}
