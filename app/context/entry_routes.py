from collections.abc import Mapping
from itertools import groupby
from typing import Annotated, Any

from fastapi import Query, Response
from pydantic import ValidationError
from sqlalchemy import select

from app.access.caller import Caller
from app.access.guards import Observer, Responder, Viewer
from app.alerts.monitor import follow_context
from app.alerts.tables import alerts
from app.context import reading, vocabulary
from app.context.recording import Outcome, Recorder, describe
from app.context.schemas import (
    EntriesRecorded,
    EntryBatch,
    EntryChange,
    EntryOut,
    EntryResult,
    NewEntry,
    TermName,
)
from app.context.tables import context_entries
from app.context.vocabulary import Kind, Term
from app.db import Transaction
from app.errors import InvalidInput, Refusal, TooLarge
from app.http.fields import Identifier, PatientId, TimeIn
from app.http.paging import Page, Paging
from app.http.problems import describe_errors
from app.http.routing import Router
from app.patients import store as patients
from app.patients.access import visible_patient
from app.patients.store import Patient
from app.services import AppServices, Services
from app.sessions import store
from app.sessions.tables import sessions

router = Router(prefix="/v1/patients/{patient_id:path}/context", tags=["context"])
_MAX_BATCH = 1000
# On SQLite an onset waits for the write before it, so a batch is stored in several short ones.
_PER_WRITE = 100


@router.post("", status_code=201, responses={200: {"model": EntryOut, "description": "A repeat"}})
def record_entry(
    patient_id: PatientId, body: NewEntry, caller: Responder, services: AppServices, response: Response
) -> EntryOut:
    """A responder may record a response. Anything else needs an observer."""
    with services.db.write() as tx:
        [outcome] = _record(tx, services, caller, patient_id, [body])
    if isinstance(outcome, Refusal):
        raise outcome
    entry, created = outcome
    response.status_code = 201 if created else 200
    return entry


@router.post("/batch")
def record_entries(
    patient_id: PatientId, body: EntryBatch, caller: Observer, services: AppServices
) -> EntriesRecorded:
    if len(body.entries) > _MAX_BATCH:
        raise TooLarge(f"the batch has {len(body.entries):,} entries, over the limit of {_MAX_BATCH:,}")
    checked = [_parsed(item) for item in body.entries]
    valid = [item for item in checked if isinstance(item, NewEntry)]
    if not valid:
        with services.db.read() as tx:
            visible_patient(tx, caller, patient_id)
    outcomes = []
    for _, of_one_session in groupby(valid, lambda new: new.session_id):
        entries = list(of_one_session)
        for first in range(0, len(entries), _PER_WRITE):
            services.db.wait_for_lull(0.1)
            with services.db.write() as tx:
                outcomes += _record(tx, services, caller, patient_id, entries[first : first + _PER_WRITE])
    results = map(_result, valid, outcomes)
    return EntriesRecorded(results=[next(results) if isinstance(one, NewEntry) else one for one in checked])


@router.get("")
def list_entries(
    patient_id: PatientId,
    caller: Viewer,
    services: AppServices,
    paging: Paging,
    kind: Annotated[list[Kind] | None, Query(description="Repeat it for several.")] = None,
    name: TermName | None = None,
    since: Annotated[TimeIn | None, Query(alias="from")] = None,
    until: Annotated[TimeIn | None, Query(alias="to")] = None,
    alert_id: Identifier | None = None,
    current: Annotated[bool, Query(description="Only the states, levels and phase that hold now.")] = False,
    include_retracted: bool = False,
) -> Page[EntryOut]:
    """In order of their start."""
    query = reading.entries_of(patient_id).where(*reading.overlapping(since, until))
    if name is not None:
        query = query.filter_by(name=name)
    if alert_id is not None:
        query = query.filter_by(alert_id=alert_id)
    if not include_retracted:
        query = query.where(reading.NOT_RETRACTED)
    with services.db.read() as tx:
        visible_patient(tx, caller, patient_id)
        known = vocabulary.terms(tx)
        if kind is not None:
            query = query.where(context_entries.c.name.in_(vocabulary.names_of(known, *kind)))
        if current:
            query = query.where(context_entries.c.key.in_(reading.current_keys(tx, patient_id, known)))
        rows, cursor = paging.fetch(tx, query, context_entries.c.at, context_entries.c.key)
    return Page(items=[describe(row._mapping, known) for row in rows], next=cursor)


@router.patch("/{id}")
def correct_entry(
    patient_id: PatientId, id: str, body: EntryChange, caller: Observer, services: AppServices
) -> EntryOut:
    """Also switches a state off, with `ended_at`."""
    with services.db.write() as tx:
        entry = _recorder(tx, caller, visible_patient(tx, caller, patient_id, lock=True)).correct(id, body)
        taken_back = bool(body.model_fields_set & {"name", "at", "value"})
        follow_context(tx, services, patient_id, vocabulary.terms(tx), taken_back)
    return entry


@router.delete("/{id}")
def retract_entry(patient_id: PatientId, id: str, caller: Responder, services: AppServices) -> EntryOut:
    """A responder may retract a response. Anything else needs an observer."""
    with services.db.write() as tx:
        entry = _recorder(tx, caller, visible_patient(tx, caller, patient_id, lock=True)).retract(id)
        if entry.kind != "response":
            caller.require_role("observer")  # a refusal rolls the retraction back
        follow_context(tx, services, patient_id, [entry.name], taken_back=True)
    return entry


def _recorder(
    tx: Transaction, caller: Caller, patient: Patient, known: Mapping[str, Term] | None = None
) -> Recorder:
    def has_alert(alert_id: str) -> bool:
        own = select(alerts.c.key).join(sessions).where(sessions.c.patient_id == patient.id)
        return bool(tx.scalar(own.where(alerts.c.id == alert_id)))

    return Recorder(tx, caller.actor, patient, has_alert, known or vocabulary.terms(tx))


def _record(
    tx: Transaction, services: Services, caller: Caller, patient_id: str, entries: list[NewEntry]
) -> list[Outcome]:
    """Entries of one session, or of none. While their device was offline, either may have been moved."""
    known = vocabulary.terms(tx)
    if any(known[new.name].kind != "response" for new in entries if new.name in known):
        caller.require_role("observer")
    times = [tx.now if new.at is None else new.at for new in entries]
    session = None if entries[0].session_id is None else store.by_id(tx, entries[0].session_id)
    meant = session.patient_id if session and session.reassigned else None
    patient = patients.get(tx, meant or patients.present_id(tx, patient_id, min(times) + 1), lock=True)
    if session and session.former_ward and max(times) <= (session.transferred_at or 0):
        caller.require_ward(patient.ward if caller.may_see(patient.ward) else session.former_ward)
    else:
        caller.require_ward(patient.ward)
    if session and session.patient_id != patient.id:
        return [InvalidInput("session_id: that session is another patient's")] * len(entries)
    outcomes = _recorder(tx, caller, patient, known).record(entries, void=bool(session and session.voided_at))
    follow_context(tx, services, patient.id, [new.name for new in entries])
    return outcomes


def _parsed(item: Any) -> NewEntry | EntryResult:
    try:
        return NewEntry.model_validate(item)
    except ValidationError as error:
        sent_id = item.get("id") if isinstance(item, dict) else None
        readable = isinstance(sent_id, str) and sent_id.isprintable()
        detail = describe_errors(error.errors())
        return EntryResult(id=sent_id if readable else None, status=422, detail=detail)


def _result(new: NewEntry, outcome: Outcome) -> EntryResult:
    if isinstance(outcome, Refusal):
        return EntryResult(id=new.id, status=outcome.status, detail=outcome.detail)
    entry, created = outcome
    return EntryResult(id=new.id, status=201 if created else 200, entry=entry)
