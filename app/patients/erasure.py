"""The patient's place in the census, and the ids that they used to have."""

from collections.abc import Sequence

from app.db import Transaction
from app.patients.tables import former_ids, patients


def erase(tx: Transaction, patient_id: str, session_ids: Sequence[str]) -> int:
    tx.execute(former_ids.delete().filter_by(patient_id=patient_id))
    return tx.execute(patients.delete().filter_by(id=patient_id)).rowcount
