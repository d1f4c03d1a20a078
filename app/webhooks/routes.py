from typing import Annotated

from fastapi import Path

from app.access.guards import Admin
from app.delivery import history
from app.delivery.schemas import Delivery, DeliveryState, Retried
from app.http.paging import Page, Paging
from app.http.routing import Router
from app.services import AppServices
from app.webhooks import endpoints
from app.webhooks.schemas import NewWebhook, Webhook, WebhookChange, WebhookWithSecret

router = Router(prefix="/v1/admin/webhooks", tags=["webhooks"])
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
        return history.send_test(tx, caller.actor, endpoints.lock(tx, id))


@router.get("/{id}/deliveries")
def list_deliveries(
    id: _WebhookId, _: Admin, services: AppServices, paging: Paging, state: DeliveryState | None = None
) -> Page[Delivery]:
    """Newest first."""
    with services.db.read() as tx:
        return history.newest_first(tx, endpoints.get(tx, id), paging, state)


@router.post("/{id}/deliveries/{delivery}/retry", status_code=202)
def retry_delivery(id: _WebhookId, delivery: str, caller: Admin, services: AppServices) -> Delivery:
    """Sends a failed message again, or a pending one without its wait."""
    with services.db.write() as tx:
        return history.retry(tx, caller.actor, endpoints.lock(tx, id), delivery)


@router.post("/{id}/retry", status_code=202)
def retry_failed_deliveries(id: _WebhookId, caller: Admin, services: AppServices) -> Retried:
    """Sends every failed message again that is not out of date."""
    with services.db.write() as tx:
        return history.retry_all(tx, caller.actor, endpoints.lock(tx, id))
