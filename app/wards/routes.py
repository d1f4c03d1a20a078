from app.access.guards import Admin, Viewer
from app.errors import Conflict, InvalidInput
from app.http.fields import Body, Identifier, Name, TimeZone
from app.http.paging import Page, Paging
from app.http.routing import Router
from app.moved import forward
from app.services import AppServices
from app.sessions import patients
from app.sessions.timezones import change_timezone
from app.wards import store
from app.wards.store import Ward

router = Router(tags=["wards"])
__getattr__ = forward(__name__)


class NewWard(Body):
    id: Identifier
    name: Name | None = None
    timezone: TimeZone | None = None


class WardChange(Body):
    name: Name | None = None
    timezone: TimeZone | None = None


@router.get("/v1/wards")
def list_wards(caller: Viewer, services: AppServices) -> Page[Ward]:
    """The wards that the caller may see."""
    with services.db.read() as tx:
        return Page(items=[ward for ward in store.list_wards(tx) if caller.may_see(ward.id)])


@router.get("/v1/wards/{ward}/patients")
def list_patients(ward: str, caller: Viewer, services: AppServices, paging: Paging) -> Page[patients.Patient]:
    caller.require_ward(ward)
    with services.db.read() as tx:
        store.require_ward(tx, ward)
        return patients.list_patients(tx, ward, paging)


@router.post("/v1/admin/wards", status_code=201)
def create_ward(body: NewWard, caller: Admin, services: AppServices) -> Ward:
    with services.db.write() as tx:
        if not store.add_ward(tx, caller.actor, body.id, body.name):
            raise Conflict(f"the ward {body.id!r} exists already")
        if body.timezone is not None:
            store.set_timezone(tx, caller.actor, body.id, body.timezone)
        return store.require_ward(tx, body.id)


@router.patch("/v1/admin/wards/{ward}")
def rename_ward(ward: str, body: WardChange, caller: Admin, services: AppServices) -> Ward:
    if body.name is None and body.timezone is None:
        raise InvalidInput("give a name, a timezone or both")
    with services.db.write() as tx:
        if body.name is not None:
            store.rename_ward(tx, caller.actor, ward, body.name)
        if body.timezone is not None:
            change_timezone(tx, caller.actor, ward, body.timezone)
        return store.require_ward(tx, ward)
