"""Gives a cohort the zones and the context that the service would have read for each session."""

from collections import defaultdict
from collections.abc import Mapping

from sqlalchemy import select

from app.context.reading import NOT_RETRACTED
from app.context.tables import context_entries, vocabulary
from app.db import Database
from app.sessions.tables import sessions
from app.wards.tables import wards
from inference.cohort import Cohort, ObservedSession, in_context
from inference.context import KINDS, Context, Kind, Signal, signals_around


def with_context(db: Database, cohort: Cohort) -> list[ObservedSession]:
    with db.read() as tx:
        names = select(*vocabulary.c["name", "kind"]).where(vocabulary.c.kind.in_(KINDS))
        kinds: dict[str, Kind] = {row.name: row.kind for row in tx.execute(names)}
        in_zones = select(sessions.c.id, wards.c.timezone).where(sessions.c.ward == wards.c.id)
        zones = {row.id: row.timezone for row in tx.execute(in_zones.where(wards.c.timezone != "UTC"))}
    entries: dict[str, dict[str, list[Signal]]] = {}

    def context_of(session: ObservedSession) -> Context:
        if session.started_at_ms is None:
            return Context()
        if session.patient_id not in entries:
            entries[session.patient_id] = _entries_of(db, session.patient_id, kinds) if kinds else {}
        signals = signals_around(
            entries[session.patient_id], kinds, session.started_at_ms, session.duration_ms
        )
        return Context(zones.get(session.session_id, "UTC"), signals, kinds)

    return in_context(cohort, context_of)


def _entries_of(db: Database, patient_id: str, kinds: Mapping[str, Kind]) -> dict[str, list[Signal]]:
    query = (
        select(*context_entries.c["at", "name", "ended_at", "value"])
        .where(context_entries.c.patient_id == patient_id, context_entries.c.name.in_(kinds), NOT_RETRACTED)
        .order_by(context_entries.c.at, context_entries.c.key)
    )
    by_name = defaultdict(list)
    with db.read() as tx:
        for row in tx.execute(query):
            by_name[row.name].append(Signal(*row))
    return by_name
