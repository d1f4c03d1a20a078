from typing import Annotated

from fastapi import Path, Request

from app.access.guards import Admin, Responder, Viewer
from app.alerts.routes import Answer, acknowledge_alert
from app.delivery.tables import destinations
from app.http.paging import Page
from app.http.routing import Router
from app.phones import duties, keys, settings, tickets
from app.phones.schemas import Answered, Duty, NewDuty, PushKey, PushSettings, PushSettingsChange, Ticket
from app.services import AppServices

router = Router(tags=["phones"])
_DutyId = Annotated[int, Path(ge=1, lt=2**53)]


@router.get("/v1/push/key")
def read_push_key(_: Viewer, services: AppServices) -> PushKey:
    with services.db.read() as tx:
        return PushKey(public_key=keys.public_key(tx))


@router.get("/v1/duties")
def list_duties(caller: Viewer, services: AppServices, ward: str | None = None) -> Page[Duty]:
    """The phones that are on duty now."""
    with services.db.read() as tx:
        return Page(items=duties.find(tx, caller, caller.ward_filter(destinations.c.ward, ward)))


@router.post("/v1/wards/{ward}/duties")
def go_on_duty(ward: str, body: NewDuty, caller: Responder, request: Request, services: AppServices) -> Duty:
    """Sends the ward's alerts to this phone. Sending it again only moves the end of the duty."""
    caller.require_ward(ward)
    with services.db.write() as tx:
        return duties.begin(tx, caller, ward, body, site=f"https://{request.url.hostname}")


@router.delete("/v1/wards/{ward}/duties/{duty}", status_code=204)
def go_off_duty(ward: str, duty: _DutyId, caller: Responder, services: AppServices) -> None:
    caller.require_ward(ward)
    with services.db.write() as tx:
        duties.end(tx, caller, ward, duty)


@router.post("/v1/wards/{ward}/duties/{duty}/test", status_code=202)
def test_phone(ward: str, duty: _DutyId, caller: Responder, services: AppServices) -> Duty:
    """It is tried once. The duty's `status` then shows whether the push service took it."""
    caller.require_ward(ward)
    with services.db.write() as tx:
        return duties.send_test(tx, caller, ward, duty)


@router.post("/auth/push/ack")
def acknowledge_from_notification(body: Ticket, services: AppServices) -> Answered:
    """Acknowledges a notification's alert as whoever is on duty with the phone. It needs no login."""
    with services.db.read() as tx:
        holder = tickets.redeem(tx, body.ticket)
    alert = acknowledge_alert(
        holder.alert_id, holder.caller, services, Answer(level=holder.level_seen, bedside=False)
    )
    return Answered(state=alert.state, acknowledged_by=alert.acknowledged_by)


@router.get("/v1/admin/push")
def read_push_settings(_: Admin, services: AppServices) -> PushSettings:
    with services.db.read() as tx:
        return settings.read(tx)


@router.patch("/v1/admin/push")
def change_push_settings(body: PushSettingsChange, caller: Admin, services: AppServices) -> PushSettings:
    """Phones whose push service leaves the list go off duty."""
    with services.db.write() as tx:
        return settings.change(tx, caller.actor, body)
