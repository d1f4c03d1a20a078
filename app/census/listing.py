"""Patients as the census shows them."""

from collections.abc import Sequence

from pydantic import BaseModel, Field
from sqlalchemy import select

from app.access.caller import Caller
from app.db import Transaction
from app.http.fields import TimeOut
from app.patients.likeness import look_alikes_of_each
from app.patients.store import Patient
from app.patients.tables import patients
from app.sessions import store
from app.sessions.store import Pause, Session


class PatientOut(BaseModel):
    patient_id: str
    ward: str = Field(description="The present ward, or the last.")
    room: str | None
    plan: str | None = Field(description="What helps.")
    admitted: bool
    admitted_at: TimeOut | None
    discharged_at: TimeOut | None
    pause: Pause | None
    open_session_id: str | None
    observer: str | None
    look_alikes: list[str] = Field(description="Other ids that a person could take for this one.")


def visible_ids(tx: Transaction, caller: Caller) -> Sequence[str]:
    return tx.execute(select(patients.c.id).where(caller.ward_filter(patients.c.ward))).scalars().all()


def describe(tx: Transaction, caller: Caller, found: Sequence[Patient]) -> list[PatientOut]:
    ids = [patient.id for patient in found]
    alike = look_alikes_of_each(ids, visible_ids(tx, caller))
    latest = {session.patient_id: session for session in store.latest_of(tx, ids)}
    return [_describe(patient, latest.get(patient.id), alike[patient.id]) for patient in found]


def _describe(patient: Patient, latest: Session | None, look_alikes: list[str]) -> PatientOut:
    observing = latest if latest and latest.is_open else None
    return PatientOut(
        **vars(patient),
        patient_id=patient.id,
        admitted=patient.admitted,
        pause=latest.pause_of(patient) if latest else None,
        open_session_id=observing.id if observing else None,
        observer=observing.observer if observing else None,
        look_alikes=look_alikes,
    )
