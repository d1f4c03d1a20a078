"""Context in quantity, as files and the database exchange it."""

import uuid
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, cast

from pydantic import TypeAdapter, ValidationError
from sqlalchemy import select, tuple_

from app.audit import log
from app.context import vocabulary
from app.context.reading import NOT_RETRACTED, overlapping
from app.context.rules import LevelSpacing, shape_problem
from app.context.schemas import TermName
from app.context.signals import context_changed
from app.context.tables import context_entries
from app.context.vocabulary import KINDS, Kind, Term
from app.db import Database, Transaction
from app.errors import InvalidInput
from app.http.fields import Note
from app.patients import store as patients

_ROWS_PER_READ = 2000
_NAME: TypeAdapter[str] = TypeAdapter(TermName)
_NOTE: TypeAdapter[str] = TypeAdapter(Note)
_STORED = context_entries.c["name", "at", "ended_at", "value", "note", "alert_id", "recorded_by"]


class Entry(NamedTuple):
    """Times are milliseconds since the epoch."""

    patient_id: str
    kind: str
    name: str
    at: int
    ended_at: int | None = None
    value: float | None = None
    note: str | None = None
    alert_id: str | None = None
    recorded_by: str | None = None


class Plan(NamedTuple):
    new: list[Entry]
    known: int
    differing: int  # of the known ones: with another end or value than the stored one, which is kept
    terms: list[Term]  # the names to define


def problem(entry: Entry) -> str | None:
    if entry.kind not in KINDS:
        return f"kind: {entry.kind!r} is not one of {', '.join(KINDS[1:])}"
    for field, adapter, text in (("name", _NAME, entry.name), ("note", _NOTE, entry.note or "-")):
        try:
            adapter.validate_python(text)
        except ValidationError as error:
            return f"{field}: {error.errors()[0]['msg'].removeprefix('Value error, ')}"
    return shape_problem(entry.kind, entry.name, entry.at, entry.ended_at, entry.value)


def plan(tx: Transaction, entries: Iterable[Entry]) -> Plan:
    """What `add` would do."""
    groups: dict[tuple[str, str, str], list[Entry]] = defaultdict(list)
    for entry in entries:
        if cause := problem(entry):
            raise InvalidInput(f"the context of {entry.patient_id!r} is refused: {cause}")
        groups[entry.patient_id, entry.kind, _NAME.validate_python(entry.name)].append(entry)
    wanted = (Term(name=name, kind=cast(Kind, kind), label=name) for _, kind, name in groups)
    terms = vocabulary.missing(vocabulary.terms(tx), wanted)
    new, known, differing = [], 0, 0
    for (patient_id, kind, name), group in groups.items():
        fresh, unlike = _not_stored(tx, patient_id, name, group)
        if kind == "level":
            spacing = LevelSpacing(tx, patient_id, name, (entry.at for entry in fresh))
            if cause := next(filter(None, (spacing.take(entry.at) for entry in fresh)), None):
                raise InvalidInput(f"the context of {patient_id!r} is refused: {cause}")
        new += [entry._replace(name=name) for entry in fresh]
        known, differing = known + len(group) - len(fresh), differing + unlike
    return Plan(new, known, differing, terms)


def add(tx: Transaction, actor: log.Actor, entries: Iterable[Entry], import_id: int | None) -> Plan:
    """Stores those that are not stored yet, and defines their names. The patients must be known."""
    planned = plan(tx, entries)
    vocabulary.define_missing(tx, actor, planned.terms)
    by_patient = defaultdict(list)
    for entry in planned.new:
        by_patient[entry.patient_id].append(entry)
    for patient_id, own in by_patient.items():
        rows = [entry._asdict() | {"id": uuid.uuid4().hex, "import_id": import_id} for entry in own]
        for row in rows:
            del row["kind"]
        patients.find(tx, patient_id, lock=True)
        tx.execute(context_entries.insert(), rows)
        context_changed(tx, patient_id, min(entry.at for entry in own))
        detail = {"import_id": import_id, "entries": len(rows)}
        log.record(tx, actor, "context.imported", patient_id=patient_id, detail=detail)
    return planned


def remove_import(tx: Transaction, import_id: int) -> int:
    for patient_id in sorted(patients_of_import(tx, import_id)):
        patients.find(tx, patient_id, lock=True)
        context_changed(tx, patient_id, 0)
    return tx.execute(context_entries.delete().filter_by(import_id=import_id)).rowcount


def patients_of_import(tx: Transaction, import_id: int) -> set[str]:
    query = select(context_entries.c.patient_id).filter_by(import_id=import_id).distinct()
    return set(tx.execute(query).scalars())


def imports_of_patient(tx: Transaction, patient_id: str) -> set[int]:
    query = select(context_entries.c.import_id).filter_by(patient_id=patient_id).distinct()
    return set(tx.execute(query).scalars()) - {None}


def read(
    db: Database,
    patient_ids: Iterable[str],
    since: int | None = None,
    until: int | None = None,
    kinds: Sequence[Kind] = KINDS,
) -> Iterator[Entry]:
    """By patient and then time. Many short reads, so that recording on SQLite never waits long."""
    order = context_entries.c["at", "key"]
    with db.read() as tx:
        known = vocabulary.terms(tx)
    named = context_entries.c.name.in_(vocabulary.names_of(known, *kinds))
    wanted = select(context_entries.c.key, *_STORED).where(NOT_RETRACTED, named, *overlapping(since, until))
    for patient_id in patient_ids:
        first = query = wanted.filter_by(patient_id=patient_id).order_by(*order).limit(_ROWS_PER_READ)
        while True:
            with db.read() as tx:
                rows = tx.execute(query).all()
            yield from (Entry(patient_id, known[row.name].kind, *row[1:]) for row in rows)
            if len(rows) < _ROWS_PER_READ:
                break
            query = first.where(tuple_(*order) > (rows[-1].at, rows[-1].key))


def _not_stored(tx: Transaction, patient_id: str, name: str, group: list[Entry]) -> tuple[list[Entry], int]:
    """And how many of the others differ. A stored entry matches one row, as cues can share a second."""
    moments = [entry.at for entry in group]
    query = select(*context_entries.c["at", "ended_at", "value"]).filter_by(patient_id=patient_id, name=name)
    stored = defaultdict(list)
    # A retracted entry counts too, or importing a file again would bring back what staff took out.
    for at, *rest in tx.execute(query.where(context_entries.c.at.between(min(moments), max(moments)))):
        stored[at].append(tuple(rest))
    unmatched = []
    for entry in sorted(group, key=lambda entry: entry.at):
        if (entry.ended_at, entry.value) in stored.get(entry.at, ()):
            stored[entry.at].remove((entry.ended_at, entry.value))
        else:
            unmatched.append(entry)
    fresh = []
    for entry in unmatched:
        if stored.get(entry.at):
            stored[entry.at].pop()
        else:
            fresh.append(entry)
    return fresh, len(unmatched) - len(fresh)
