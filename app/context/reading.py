"""Finds one patient's context."""

from collections.abc import Mapping
from typing import Any

from sqlalchemy import ColumnElement, Select, func, select

from app.clock import MINUTE
from app.context.tables import context_entries
from app.context.vocabulary import Term, names_of
from app.db import Transaction

NOT_RETRACTED = context_entries.c.retracted_at.is_(None)
_CLOCK_LEAD = 2 * MINUTE


def entries_of(patient_id: str) -> Select[*tuple[Any, ...]]:
    return context_entries.select().filter_by(patient_id=patient_id)


def overlapping(since: int | None, until: int | None) -> list[ColumnElement[bool]]:
    """Conditions for entries that begin in [since, until), or whose recorded end reaches into it."""
    reach = func.coalesce(context_entries.c.ended_at, context_entries.c.at)
    return [
        *([] if since is None else [reach >= since]),
        *([] if until is None else [context_entries.c.at < until]),
    ]


def current_keys(tx: Transaction, patient_id: str, known: Mapping[str, Term]) -> list[int]:
    """The states that are on, each level's value, and the phase. The latest entry of each decides."""
    groups = [*([name] for name in names_of(known, "state", "level")), names_of(known, "phase")]
    latest = (
        select(*context_entries.c["key", "ended_at"])
        .where(context_entries.c.patient_id == patient_id, NOT_RETRACTED)
        .where(context_entries.c.at <= tx.now + _CLOCK_LEAD)
        .order_by(context_entries.c.at.desc(), context_entries.c.key.desc())
        .limit(1)
    )
    rows = [tx.execute(latest.where(context_entries.c.name.in_(names))).first() for names in groups]
    return [row.key for row in rows if row and (row.ended_at is None or row.ended_at > tx.now)]
