from typing import Annotated

from fastapi import Path, Response

from app.access.guards import Clinician, Observer, Viewer
from app.context import buttons, starter, vocabulary
from app.context.buttons import Buttons
from app.context.schemas import ButtonsIn, TermIn, TermName
from app.context.tables import vocabulary as vocabulary_table
from app.context.vocabulary import CLASSES, Kind, Term
from app.http.fields import PatientId
from app.http.paging import Page, Paging
from app.http.routing import Router
from app.patients.access import visible_patient
from app.services import AppServices

router = Router(prefix="/v1", tags=["vocabulary"])
_Name = Annotated[TermName, Path()]
_BUTTONS = "/patients/{patient_id:path}/buttons"


@router.get("/vocabulary")
def list_terms(
    caller: Viewer,
    services: AppServices,
    paging: Paging,
    kind: Kind | None = None,
    include_retired: bool = False,
) -> Page[Term]:
    """In the order that they were added."""
    query = vocabulary_table.select()
    if kind is not None:
        query = query.filter_by(kind=kind)
    if not include_retired:
        query = query.filter_by(retired=False)
    with services.db.read() as tx:
        rows, cursor = paging.fetch(tx, query, vocabulary_table.c.key)
    return Page(items=[Term(**row._mapping) for row in rows], next=cursor)


@router.post("/vocabulary/starter")
def take_starter_set(caller: Clinician, services: AppServices) -> Page[Term]:
    """Adds the names of a starter set that the unit does not have yet, and lists them."""
    with services.db.write() as tx:
        return Page(items=starter.take(tx, caller.actor))


@router.put("/vocabulary/{name}", responses={201: {"model": Term, "description": "A new name"}})
def define_term(
    name: _Name, body: TermIn, caller: Clinician, services: AppServices, response: Response
) -> Term:
    """Episodes that are already stored keep the class that they were recorded with."""
    with services.db.write() as tx:
        before = vocabulary.terms(tx).get(name) or CLASSES.get(name)
        counts_as = body.counts_as or (before.counts_as if before and body.kind == "behavior" else None)
        label = body.label or (before.label if before else name)
        term = Term(name=name, kind=body.kind, label=label, counts_as=counts_as, retired=body.retired)
        response.status_code = 201 if vocabulary.define(tx, caller.actor, term) else 200
    return term


@router.delete("/vocabulary/{name}")
def retire_term(name: _Name, caller: Clinician, services: AppServices) -> Term:
    """It leaves the buttons. What was recorded with it stays, and an offline tablet can still send it."""
    with services.db.write() as tx:
        return vocabulary.retire(tx, caller.actor, name)


@router.get("/buttons")
def read_default_buttons(caller: Viewer, services: AppServices) -> Buttons:
    """What a patient without buttons of their own gets."""
    with services.db.read() as tx:
        return buttons.read(tx, None)


@router.get(_BUTTONS)
def read_buttons(patient_id: PatientId, caller: Viewer, services: AppServices) -> Buttons:
    with services.db.read() as tx:
        visible_patient(tx, caller, patient_id)
        return buttons.read(tx, patient_id)


@router.put(_BUTTONS)
def choose_buttons(
    patient_id: PatientId, body: ButtonsIn, caller: Observer, services: AppServices
) -> Buttons:
    """`SIB`, `ED`, `ATO` and `OTHER` are always available as names."""
    with services.db.write() as tx:
        patient = visible_patient(tx, caller, patient_id, lock=True)
        buttons.choose(tx, caller.actor, patient_id, patient.ward, body.names)
        return buttons.read(tx, patient_id)
