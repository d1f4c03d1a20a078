"""Gives one patient's context to another."""

from sqlalchemy import ColumnElement, Text, cast, select

from app.context.tables import context_entries, patient_buttons
from app.db import Transaction


def merge(tx: Transaction, source_id: str, target_id: str) -> None:
    """The target keeps their own buttons, if they have any."""
    hand_over(tx, source_id, target_id)
    if not tx.scalar(select(patient_buttons.c.names).filter_by(patient_id=target_id)):
        tx.execute(patient_buttons.delete().filter_by(patient_id=target_id))
        tx.execute(patient_buttons.update().filter_by(patient_id=source_id).values(patient_id=target_id))
    tx.execute(patient_buttons.delete().filter_by(patient_id=source_id))


def hand_over(tx: Transaction, source_id: str, target_id: str, *conditions: ColumnElement[bool]) -> int:
    """Returns how many entries moved. One whose id the target has already gets a longer id."""
    others = context_entries.alias()
    taken = context_entries.c.id.in_(select(others.c.id).where(others.c.patient_id == target_id))
    moving = context_entries.update().where(context_entries.c.patient_id == source_id, *conditions)
    tx.execute(moving.where(taken).values(id=context_entries.c.id + "~" + cast(context_entries.c.key, Text)))
    return tx.execute(moving.values(patient_id=target_id)).rowcount
