from typing import Annotated

from fastapi import Path, Query, Response
from pydantic import Field

from app.access.guards import Clinician, Observer, Viewer
from app.census import listing, merge, mistakes, stays
from app.census.listing import PatientOut
from app.http.fields import Body, Identifier, Name, Note, PatientId
from app.http.paging import Page, Paging
from app.http.routing import Router
from app.patients import store
from app.patients.access import visible_patient
from app.patients.likeness import look_alikes
from app.patients.store import Patient
from app.patients.tables import ADMITTED, patients
from app.services import AppServices
from app.sessions.access import visible_session
from app.sessions.schemas import SessionMove, SessionOut
from app.wards.store import require_ward

router = Router(tags=["patients"])
_PatientId = Annotated[PatientId, Path()]
_PATIENT = "/v1/patients/{patient_id:path}"


class Admission(Body):
    ward: Identifier
    room: Name | None = Field(default=None, description="Left out, it stays as it is. null removes it.")
    plan: Note | None = Field(default=None, description="What helps. Left out or null as for `room`.")


class Merge(Body):
    into: PatientId = Field(description="An id that is not known yet renames the patient.")


@router.get("/v1/patients")
def list_census(
    caller: Viewer,
    services: AppServices,
    paging: Paging,
    ward: str | None = None,
    admitted: bool | None = None,
    resembling: Annotated[PatientId | None, Query(description="Only ids that look like this one.")] = None,
) -> Page[PatientOut]:
    """In the order in which they became known."""
    query = patients.select().where(caller.ward_filter(patients.c.ward, ward))
    if admitted is not None:
        query = query.where(ADMITTED if admitted else ~ADMITTED)
    with services.db.read() as tx:
        if resembling is not None:
            alike = look_alikes(resembling, listing.visible_ids(tx, caller))
            query = query.where(patients.c.id.in_([resembling, *alike]))
        rows, cursor = paging.fetch(tx, query, patients.c.key)
        return Page(items=listing.describe(tx, caller, [Patient(*row) for row in rows]), next=cursor)


@router.get(_PATIENT)
def read_patient(patient_id: _PatientId, caller: Viewer, services: AppServices) -> PatientOut:
    with services.db.read() as tx:
        return listing.describe(tx, caller, [visible_patient(tx, caller, patient_id)])[0]


@router.put(_PATIENT, responses={201: {"model": PatientOut, "description": "Admitted"}})
def admit_patient(
    patient_id: _PatientId, body: Admission, caller: Observer, services: AppServices, response: Response
) -> PatientOut:
    """Admits or updates. Another `ward` is a transfer, which needs access to both."""
    caller.require_ward(body.ward)
    with services.db.write() as tx:
        require_ward(tx, body.ward)
        patient = store.register(tx, patient_id, body.ward)
        if patient.admitted:
            caller.require_ward(patient.ward)
        else:
            response.status_code = 201
        stays.admit(tx, services, caller.actor, patient, body.ward)
        notes = {name: getattr(body, name) or None for name in body.model_fields_set - {"ward"}}
        stays.update_notes(tx, caller.actor, patient, notes)
        return listing.describe(tx, caller, [patient])[0]


@router.post(f"{_PATIENT}/discharge")
def discharge_patient(patient_id: _PatientId, caller: Observer, services: AppServices) -> PatientOut:
    """Ends any open session. The patient's history stays."""
    with services.db.write() as tx:
        patient = visible_patient(tx, caller, patient_id, lock=True)
        stays.discharge(tx, services, caller.actor, patient)
        return listing.describe(tx, caller, [patient])[0]


@router.post(f"{_PATIENT}/merge")
def merge_patient(
    patient_id: _PatientId, body: Merge, caller: Clinician, services: AppServices
) -> PatientOut:
    """Everything that is stored under this id passes to `into`."""
    with services.db.write() as tx:
        return listing.describe(tx, caller, [merge.merge(tx, services, caller, patient_id, body.into)])[0]


@router.patch("/v1/sessions/{id}", tags=["sessions"])
def move_session(id: str, body: SessionMove, caller: Observer, services: AppServices) -> SessionOut:
    """Gives the session, with its entries, to the right patient."""
    with services.db.write() as tx:
        session = visible_session(tx, caller, id, lock=True)
        mistakes.move(tx, services, caller, session, body.patient_id)
    return SessionOut.of(session)


@router.delete("/v1/sessions/{id}", tags=["sessions"])
def void_session(id: str, caller: Observer, services: AppServices) -> SessionOut:
    """A void session is kept, and counts nowhere."""
    with services.db.write() as tx:
        session = visible_session(tx, caller, id, lock=True)
        mistakes.void(tx, services, caller.actor, session)
    return SessionOut.of(session)
