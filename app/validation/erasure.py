"""A report names patients in finished text, so an erasure discards every built one."""

from collections.abc import Sequence

from app.db import Transaction
from app.validation.tables import reports


def erase(tx: Transaction, patient_id: str, session_ids: Sequence[str]) -> None:
    tx.execute(reports.delete().where(reports.c.html.is_not(None)))
