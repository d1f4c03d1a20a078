"""Writes to the audit log, in the transaction of the change that it records."""

from collections.abc import Mapping
from dataclasses import dataclass

from app.audit.tables import audit_log
from app.db import Transaction
from app.prepared import Prepared


@dataclass(frozen=True)
class Actor:
    name: str
    account_id: int | None = None


SERVICE = Actor("wardcast")
_INSERT = Prepared(audit_log.insert().inline())


def record(
    tx: Transaction,
    actor: Actor,
    action: str,
    *,
    ward: str | None = None,
    patient_id: str | None = None,
    subject: str | None = None,
    detail: Mapping[str, object] | None = None,
) -> None:
    """Give `patient_id` whenever `subject` or `detail` is about a patient, so that erasure finds the row."""
    who = {"at": tx.now, "actor": actor.name, "account_id": actor.account_id, "action": action}
    tx.run(_INSERT, who | {"ward": ward, "patient_id": patient_id, "subject": subject, "detail": detail})
