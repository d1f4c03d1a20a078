"""Patient rows. Whoever moves a patient, or changes their past, locks the row first."""

from dataclasses import dataclass

from sqlalchemy import bindparam, select

from app.audit import log
from app.db import Transaction
from app.errors import NotFound
from app.patients.tables import former_ids, patients
from app.prepared import Prepared

_WITH_ID = patients.select().where(patients.c.id == bindparam("id"))
_BY_ID, _LOCK_BY_ID = Prepared(_WITH_ID), Prepared(_WITH_ID.with_for_update(key_share=True))
_MERGES_SINCE = Prepared(
    select(former_ids.c.patient_id)
    .where(former_ids.c.id == bindparam("id"), former_ids.c.merged_at >= bindparam("at"))
    .order_by(former_ids.c.key)
)


@dataclass
class Patient:
    key: int
    id: str
    ward: str
    room: str | None
    plan: str | None
    admitted_at: int | None
    discharged_at: int | None

    @property
    def admitted(self) -> bool:
        return self.admitted_at is not None and self.discharged_at is None


def find(tx: Transaction, patient_id: str, *, lock: bool = False) -> Patient | None:
    rows = tx.run(_LOCK_BY_ID if lock else _BY_ID, {"id": patient_id})
    return Patient(*rows[0]) if rows else None


def get(tx: Transaction, patient_id: str, *, lock: bool = False) -> Patient:
    if patient := find(tx, patient_id, lock=lock):
        return patient
    raise NotFound("there is no patient with that id")


def register(tx: Transaction, patient_id: str, ward: str) -> Patient:
    """The patient, locked. A new id becomes known on `ward`, without being admitted."""
    insert = tx.upsert(patients).values(id=patient_id, ward=ward).on_conflict_do_nothing()
    while (patient := find(tx, patient_id, lock=True)) is None:
        tx.execute(insert)
    return patient


def save(tx: Transaction, patient: Patient) -> None:
    values = {name: value for name, value in vars(patient).items() if name not in ("key", "id")}
    tx.execute(patients.update().filter_by(key=patient.key).values(values))


def audit(tx: Transaction, actor: log.Actor, action: str, patient: Patient, **detail: object) -> None:
    log.record(tx, actor, action, ward=patient.ward, patient_id=patient.id, detail=detail)


def present_id(tx: Transaction, patient_id: str, at: int) -> str:
    """Whom `patient_id` meant at `at`. After a merge the id is free, and may name somebody else."""
    merges = tx.run(_MERGES_SINCE, {"id": patient_id, "at": at})
    return patient_id if not merges or find(tx, patient_id) else str(merges[0].patient_id)
