"""Devices: pairing them, and who is listening."""

import segno
from fastapi import Request
from pydantic import BaseModel, Field, StrictBool
from sqlalchemy import or_, select

from app.access import accounts, pairing, stations, tables
from app.access.accounts import Account
from app.access.admin_routes import AccountId
from app.access.guards import Admin, Viewer
from app.access.stations import Station
from app.http.fields import Body, Identifier, Name, TimeOut
from app.http.paging import Page, Paging
from app.http.routing import Router
from app.services import AppServices
from app.wards.store import require_ward

router = Router(tags=["devices"])


class Listening(Body):
    id: Name
    can_sound: StrictBool


class Device(Account):
    last_contact_at: TimeOut | None
    stations: list[Station] = Field(description="Its pages that follow a ward now.")
    pairing_until: TimeOut | None = Field(description="When its unused pairing code expires.")


class Pairing(BaseModel):
    code: str
    expires_at: TimeOut
    url: str
    qr: list[str] = Field(description="The `url` as a QR code with its margin: rows in which 1 is dark.")


@router.post("/v1/wards/{ward}/listening", status_code=204)
def report_listening(ward: Identifier, body: Listening, caller: Viewer, services: AppServices) -> None:
    """A station says whether it would sound an alert now. The report lapses after 30 seconds."""
    caller.require_ward(ward)
    with services.db.write() as tx:
        require_ward(tx, ward)
        stations.report(tx, caller.account_id, body.id, ward, body.can_sound)


@router.get("/v1/admin/devices")
def list_devices(_: Admin, services: AppServices, paging: Paging) -> Page[Device]:
    """Every token, and each user who has a station open."""
    columns = tables.accounts.c
    with services.db.read() as tx:
        listening, contacts = stations.by_account(tx), services.contacts.latest(tx)
        offers = pairing.open_offers(tx)
        query = select(tables.accounts).where(or_(columns.kind == "token", columns.id.in_(listening)))
        rows, cursor = paging.fetch(tx, query, columns.id)
    devices = [
        Device(
            **dict(accounts.describe(row)),
            last_contact_at=contacts.get(row.id),
            stations=listening.get(row.id, []),
            pairing_until=offers.get(row.id),
        )
        for row in rows
    ]
    return Page(items=devices, next=cursor)


@router.post("/v1/admin/tokens/{id}/pairing", status_code=201)
def offer_pairing(id: AccountId, caller: Admin, request: Request, services: AppServices) -> Pairing:
    """A code that logs one device in with this token, within ten minutes. It replaces any earlier one."""
    with services.db.write() as tx:
        offer = pairing.offer(tx, caller.actor, accounts.get_account(tx, "token", id))
    # A browser's Origin has been checked, and is right behind a proxy too.
    seen_at = request.headers.get("origin") if caller.cookie_hash else None
    url = offer.link(services.settings.public_url or seen_at or str(request.base_url).removesuffix("/"))
    qr = ["".join(map(str, row)) for row in segno.make_qr(url, error="m").matrix_iter()]
    return Pairing(code=offer.code, expires_at=offer.expires_at, url=url, qr=qr)
