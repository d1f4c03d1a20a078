"""Holds a caller to the patients of their wards."""

from app.access.caller import Caller
from app.db import Transaction
from app.patients import store
from app.patients.store import Patient


def visible_patient(tx: Transaction, caller: Caller, patient_id: str, *, lock: bool = False) -> Patient:
    patient = store.get(tx, patient_id, lock=lock)
    caller.require_ward(patient.ward)
    return patient
