"""Devices: who is listening."""

from fastapi import APIRouter
from pydantic import StrictBool

from app.access import stations
from app.access.guards import Viewer
from app.http.fields import Body, Identifier, Name
from app.services import AppServices
from app.wards.store import require_ward

router = APIRouter(tags=["devices"])


class Listening(Body):
    id: Name
    can_sound: StrictBool


@router.post("/v1/wards/{ward}/listening", status_code=204)
def report_listening(ward: Identifier, body: Listening, caller: Viewer, services: AppServices) -> None:
    """A station says whether it would sound an alert now. The report lapses after 30 seconds."""
    caller.require_ward(ward)
    with services.db.write() as tx:
        require_ward(tx, ward)
        stations.report(tx, caller.account_id, body.id, ward, body.can_sound)
