"""Erases a patient's context and buttons."""

from collections.abc import Sequence

from app.context.tables import context_entries, patient_buttons
from app.db import Transaction


def erase(tx: Transaction, patient_id: str, session_ids: Sequence[str]) -> int:
    tables = (context_entries, patient_buttons)
    return sum(tx.execute(table.delete().filter_by(patient_id=patient_id)).rowcount for table in tables)
