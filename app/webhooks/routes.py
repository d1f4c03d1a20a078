from typing import Annotated

from fastapi import APIRouter, Path

from app.access.guards import Admin
from app.db import Transaction
from app.errors import Conflict, NotFound
from app.http.paging import Page, Paging
from app.services import AppServices
from app.webhooks import endpoints, outbox
from app.webhooks.schemas import (
    Delivery,
    DeliveryState,
    NewWebhook,
    Retried,
    Webhook,
    WebhookChange,
    WebhookWithSecret,
)
from app.webhooks.tables import deliveries

router = APIRouter(prefix="/v1/admin/webhooks", tags=["webhooks"])
_WebhookId = Annotated[int, Path(ge=1, lt=2**53)]


@router.get("")
def list_webhooks(_: Admin, services: AppServices) -> Page[Webhook]:
    with services.db.read() as tx:
        return Page(items=endpoints.find(tx))


@router.post("", status_code=201)
def create_webhook(body: NewWebhook, caller: Admin, services: AppServices) -> WebhookWithSecret:
    """The secret is shown only this once."""
    with services.db.write() as tx:
        webhook, secret = endpoints.create(tx, caller.actor, body)
    return WebhookWithSecret(**dict(webhook), secret=secret)


@router.get("/{id}")
def read_webhook(id: _WebhookId, _: Admin, services: AppServices) -> Webhook:
    with services.db.read() as tx:
        return endpoints.get(tx, id)


@router.patch("/{id}")
def change_webhook(id: _WebhookId, body: WebhookChange, caller: Admin, services: AppServices) -> Webhook:
    with services.db.write() as tx:
        return endpoints.change(tx, caller.actor, endpoints.lock(tx, id), body)


@router.delete("/{id}", status_code=204)
def delete_webhook(id: _WebhookId, caller: Admin, services: AppServices) -> None:
    with services.db.write() as tx:
        endpoints.delete(tx, caller.actor, endpoints.lock(tx, id))


@router.post("/{id}/secret")
def replace_webhook_secret(id: _WebhookId, caller: Admin, services: AppServices) -> WebhookWithSecret:
    """Every attempt from now on is signed with the new secret."""
    with services.db.write() as tx:
        webhook = endpoints.lock(tx, id)
        secret = endpoints.replace_secret(tx, caller.actor, webhook)
    return WebhookWithSecret(**dict(webhook), secret=secret)


@router.post("/{id}/test", status_code=202)
def send_test_message(id: _WebhookId, caller: Admin, services: AppServices) -> Delivery:
    """It is tried once. The list of deliveries shows how it went."""
    with services.db.write() as tx:
        endpoints.audit(tx, caller.actor, "webhook.tested", _lock_enabled(tx, id))
        return _get_delivery(tx, id, outbox.add_test(tx, id))


@router.get("/{id}/deliveries")
def list_deliveries(
    id: _WebhookId, _: Admin, services: AppServices, paging: Paging, state: DeliveryState | None = None
) -> Page[Delivery]:
    """Newest first."""
    query = deliveries.select().filter_by(webhook_id=id)
    if state is not None:
        query = query.filter_by(state=state)
    with services.db.read() as tx:
        endpoints.get(tx, id)
        rows, cursor = paging.fetch(tx, query, deliveries.c.key, descending=True)
    return Page(items=[Delivery(**row._mapping) for row in rows], next=cursor)


@router.post("/{id}/deliveries/{delivery}/retry", status_code=202)
def retry_delivery(id: _WebhookId, delivery: str, caller: Admin, services: AppServices) -> Delivery:
    """Sends a failed message again, or a pending one without its wait."""
    this = deliveries.c.id == delivery
    with services.db.write() as tx:
        webhook = _lock_enabled(tx, id)
        state = _get_delivery(tx, id, delivery).state
        if state == "pending":
            tx.execute(deliveries.update().where(this).values(next_attempt_at=tx.now))
        elif state != "failed":
            raise Conflict(f"the message was {state}")
        elif not outbox.retry_failed(tx, this):
            raise Conflict("the message is out of date: its alert has changed since")
        endpoints.audit(tx, caller.actor, "webhook.retried", webhook, {"delivery": delivery})
        return _get_delivery(tx, id, delivery)


@router.post("/{id}/retry", status_code=202)
def retry_failed_deliveries(id: _WebhookId, caller: Admin, services: AppServices) -> Retried:
    """Sends every failed message again that is not out of date."""
    with services.db.write() as tx:
        webhook = _lock_enabled(tx, id)
        retried = outbox.retry_failed(tx, deliveries.c.webhook_id == id)
        endpoints.audit(tx, caller.actor, "webhook.retried", webhook, {"deliveries": retried})
    return Retried(retried=retried)


def _lock_enabled(tx: Transaction, webhook_id: int) -> Webhook:
    webhook = endpoints.lock(tx, webhook_id)
    if not webhook.enabled:
        raise Conflict(f"the webhook is off ({webhook.disabled_reason}): enable it first")
    return webhook


def _get_delivery(tx: Transaction, webhook_id: int, delivery_id: str) -> Delivery:
    row = tx.execute(deliveries.select().filter_by(webhook_id=webhook_id, id=delivery_id)).first()
    if row is None:
        raise NotFound(f"the webhook has no delivery {delivery_id!r}")
    return Delivery(**row._mapping)
