"""What an admin can see and do about a destination's messages."""

from app.audit.log import Actor
from app.db import Transaction
from app.delivery import outbox, store
from app.delivery.schemas import Delivery, DeliveryState, Destination, Retried
from app.delivery.tables import deliveries
from app.errors import Conflict, NotFound
from app.http.paging import Page, Pager


def newest_first(
    tx: Transaction, destination: Destination, paging: Pager, state: DeliveryState | None
) -> Page[Delivery]:
    query = deliveries.select().filter_by(webhook_id=destination.id)
    if state is not None:
        query = query.filter_by(state=state)
    rows, cursor = paging.fetch(tx, query, deliveries.c.key, descending=True)
    return Page(items=[Delivery(**row._mapping) for row in rows], next=cursor)


def send_test(tx: Transaction, actor: Actor, destination: Destination) -> Delivery:
    _require_enabled(destination)
    store.audit(tx, actor, "tested", destination)
    return _get(tx, destination, outbox.add_test(tx, destination.id, destination.kind))


def retry(tx: Transaction, actor: Actor, destination: Destination, delivery_id: str) -> Delivery:
    _require_enabled(destination)
    this, state = deliveries.c.id == delivery_id, _get(tx, destination, delivery_id).state
    if state == "pending":
        tx.execute(deliveries.update().where(this).values(next_attempt_at=tx.now))
    elif state != "failed":
        raise Conflict(f"the message was {state}")
    elif not outbox.retry_failed(tx, this):
        raise Conflict("the message is out of date: its alert has changed since")
    store.audit(tx, actor, "retried", destination, {"delivery": delivery_id})
    return _get(tx, destination, delivery_id)


def retry_all(tx: Transaction, actor: Actor, destination: Destination) -> Retried:
    _require_enabled(destination)
    retried = outbox.retry_failed(tx, deliveries.c.webhook_id == destination.id)
    store.audit(tx, actor, "retried", destination, {"deliveries": retried})
    return Retried(retried=retried)


def _require_enabled(destination: Destination) -> None:
    if not destination.enabled:
        raise Conflict(f"the {destination.kind} is off ({destination.disabled_reason}): enable it first")


def _get(tx: Transaction, destination: Destination, delivery_id: str) -> Delivery:
    row = tx.execute(deliveries.select().filter_by(webhook_id=destination.id, id=delivery_id)).first()
    if row is None:
        raise NotFound(f"the {destination.kind} has no delivery {delivery_id!r}")
    return Delivery(**row._mapping)
