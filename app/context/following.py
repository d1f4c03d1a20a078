"""Context that was recorded in a session goes where the session goes."""

from app.audit import log
from app.context.merging import hand_over
from app.context.reading import NOT_RETRACTED
from app.context.tables import context_entries
from app.db import Transaction


def session_moved(tx: Transaction, actor: log.Actor, session_id: str, source_id: str, target_id: str) -> None:
    if moved := hand_over(tx, source_id, target_id, context_entries.c.session_id == session_id):
        detail = {"entries": moved}
        log.record(tx, actor, "context.moved", patient_id=target_id, subject=session_id, detail=detail)


def session_voided(tx: Transaction, actor: log.Actor, session_id: str, patient_id: str) -> None:
    own = context_entries.update().filter_by(patient_id=patient_id, session_id=session_id)
    if retracted := tx.execute(own.where(NOT_RETRACTED).values(retracted_at=tx.now)).rowcount:
        detail = {"entries": retracted}
        log.record(tx, actor, "context.retracted", patient_id=patient_id, subject=session_id, detail=detail)
