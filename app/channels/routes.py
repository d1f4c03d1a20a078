from typing import Annotated

from fastapi import Path

from app.access.guards import Admin
from app.channels import addresses
from app.channels.schemas import Channel, ChannelChange, NewChannel
from app.delivery import history, store
from app.delivery.schemas import Delivery, DeliveryState, Retried
from app.http.paging import Page, Paging
from app.http.routing import Router
from app.services import AppServices

router = Router(prefix="/v1/admin/channels", tags=["channels"])
_ChannelId = Annotated[int, Path(ge=1, lt=2**53)]


@router.get("")
def list_channels(_: Admin, services: AppServices) -> Page[Channel]:
    with services.db.read() as tx:
        return Page(items=store.find(tx, Channel))


@router.post("", status_code=201)
def create_channel(body: NewChannel, caller: Admin, services: AppServices) -> Channel:
    details = addresses.describe(body.url)._asdict()
    with services.db.write() as tx:
        return store.create(tx, caller.actor, Channel, dict(body), secret="", details=details)


@router.get("/{id}")
def read_channel(id: _ChannelId, _: Admin, services: AppServices) -> Channel:
    with services.db.read() as tx:
        return store.get(tx, Channel, id)


@router.patch("/{id}")
def change_channel(id: _ChannelId, body: ChannelChange, caller: Admin, services: AppServices) -> Channel:
    """A new `after_s` or `level` leaves the messages that are already waiting as they are."""
    described = {"details": addresses.describe(body.url)._asdict()} if body.url else {}
    with services.db.write() as tx:
        return store.change(tx, caller.actor, store.lock(tx, Channel, id), body, **described)


@router.delete("/{id}", status_code=204)
def delete_channel(id: _ChannelId, caller: Admin, services: AppServices) -> None:
    with services.db.write() as tx:
        store.delete(tx, caller.actor, store.lock(tx, Channel, id))


@router.post("/{id}/test", status_code=202)
def test_channel(id: _ChannelId, caller: Admin, services: AppServices) -> Delivery:
    """It is tried once, without the channel's wait. The list of deliveries shows how it went."""
    with services.db.write() as tx:
        return history.send_test(tx, caller.actor, store.lock(tx, Channel, id))


@router.get("/{id}/deliveries")
def list_channel_deliveries(
    id: _ChannelId, _: Admin, services: AppServices, paging: Paging, state: DeliveryState | None = None
) -> Page[Delivery]:
    """Newest first. A call that is waiting for its `after_s` is `pending`."""
    with services.db.read() as tx:
        return history.newest_first(tx, store.get(tx, Channel, id), paging, state)


@router.post("/{id}/deliveries/{delivery}/retry", status_code=202)
def retry_channel_delivery(id: _ChannelId, delivery: str, caller: Admin, services: AppServices) -> Delivery:
    """Sends a failed message again, or a pending one without its wait."""
    with services.db.write() as tx:
        return history.retry(tx, caller.actor, store.lock(tx, Channel, id), delivery)


@router.post("/{id}/retry", status_code=202)
def retry_failed_channel_deliveries(id: _ChannelId, caller: Admin, services: AppServices) -> Retried:
    """Sends every failed message again that is not out of date."""
    with services.db.write() as tx:
        return history.retry_all(tx, caller.actor, store.lock(tx, Channel, id))
