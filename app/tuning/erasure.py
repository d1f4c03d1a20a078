"""A small ward's totals can be mostly one patient's, so an erasure discards every proposal."""

from collections.abc import Sequence

from app.db import Transaction
from app.jobs.tables import jobs
from app.tuning.fits import KIND


def erase(tx: Transaction, patient_id: str, session_ids: Sequence[str]) -> None:
    for row in tx.execute(jobs.select().where(jobs.c.kind == KIND, jobs.c.result.is_not(None))).all():
        if row.result["proposal"]:
            tx.execute(jobs.update().filter_by(key=row.key).values(result=row.result | {"proposal": None}))
