"""Previews, stores, lists and undoes imports. Each is all or nothing."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

from sqlalchemy import Row, exists, func, select

from app.audit import log
from app.context import bulk, vocabulary
from app.context.tables import context_entries
from app.context.vocabulary import Term
from app.db import Database, Transaction
from app.errors import Conflict, NotFound
from app.imports import report, writing
from app.imports.batch import Batch, Known, read_batch
from app.imports.known import load_known
from app.imports.options import Options
from app.imports.past import PastSession, details_of
from app.imports.plan import Plan, Stored, compare, find_stored, is_as_before
from app.imports.schemas import ImportReport, PastImport
from app.imports.sources import Source
from app.imports.stored import Reading, within
from app.patients import store as patients
from app.patients.tables import former_ids
from app.patients.tables import patients as patient_rows
from app.sessions.store import MAX_DURATION, past_changed
from app.sessions.tables import imports, sessions
from app.sessions.timezones import change_timezone
from app.wards.store import DEFAULT_WARD, add_ward, list_wards


@dataclass(frozen=True)
class ImportRequest:
    sources: Sequence[Source]
    options: Options
    ward: str = DEFAULT_WARD
    replace: bool = False
    dry_run: bool = False
    # How many sessions the report lists. Its totals always cover all of them.
    most_listed: int | None = None
    allow_overlap: bool = False


def run_import(db: Database, actor: log.Actor, request: ImportRequest) -> ImportReport:
    """All reading and comparing comes first, so that the write lock is held only for the inserts."""
    with db.read() as tx:
        known = load_known(tx, request.ward, request.options)
    batch = read_batch(request.sources, request.options, db.clock(), known)
    incoming = batch.sessions + batch.second_sessions
    plan = _compare(db.read, request, incoming, find_stored(db.read, incoming))
    with db.read() as tx:
        context = _plan_context(tx, batch, plan)
        warnings = _about_ward(tx, request, known, plan)
    import_id = None
    if not request.dry_run and (set(plan.statuses) - {"unchanged"} or context.new):
        with db.write() as tx:
            writing.take_turn(tx)
            if not is_as_before(stored := find_stored(within(tx), incoming), plan.stored):
                plan = _compare(within(tx), request, incoming, stored)
            context = _plan_context(tx, batch, plan)
            import_id = _store(tx, actor, request, batch, plan, context)
    if (replacements := plan.replacements()) and not request.replace:
        warnings.append(_about_changes(replacements))
    if context.differing:
        warnings.append(
            f"{context.differing:,} stored entries of context differ from the files, and are kept."
        )
    batch.warnings[:0] = warnings + plan.warnings
    found = report.describe(batch, plan, context, request.ward, request.options.timezone or known.timezone)
    found.import_id, found.dry_run = import_id, request.dry_run
    found.sessions = found.sessions[: request.most_listed]
    found.second_sessions = found.second_sessions[: request.most_listed]
    return found


def _compare(reading: Reading, request: ImportRequest, incoming: list[PastSession], stored: Stored) -> Plan:
    return compare(reading, incoming, stored, replace=request.replace, allow_overlap=request.allow_overlap)


def _plan_context(tx: Transaction, batch: Batch, plan: Plan) -> bulk.Plan:
    """Its `terms` include the behaviours' names."""
    context = bulk.plan(tx, batch.context)
    named = {
        name: episode.behavior
        for past in plan.having("new") + plan.having("changed")
        for episode in past.episodes
        if (name := details_of(episode).name)
    }
    behaviors = [Term(name=name, kind="behavior", label=name, counts_as=its) for name, its in named.items()]
    return context._replace(terms=vocabulary.missing(vocabulary.terms(tx), behaviors + context.terms))


def _takes_timezone(tx: Transaction, request: ImportRequest) -> bool:
    """A ward whose first history is a log has that log's days, unless it was given a zone of its own."""
    is_unset = all(ward.timezone == "UTC" for ward in list_wards(tx) if ward.id == request.ward)
    is_empty = not tx.scalar(select(exists().where(sessions.c.ward == request.ward)))
    return (
        request.options.incidents and request.options.timezone not in (None, "UTC") and is_unset and is_empty
    )


def _about_ward(tx: Transaction, request: ImportRequest, known: Known, plan: Plan) -> list[str]:
    warnings, timezone = [], request.options.timezone
    if "new" not in plan.statuses:
        return []
    if request.ward not in {ward.id for ward in list_wards(tx)}:
        warnings.append(f"The ward {request.ward!r} is new.")
    if _takes_timezone(tx, request):
        warnings.append(f"The ward {request.ward!r} has no time zone yet, and takes {timezone}.")
    elif request.options.incidents and timezone not in (None, known.timezone):
        warnings.append(
            f"The ward {request.ward!r} shows its days and hours in {known.timezone}, and the log is in "
            f"{timezone}."
        )
    return warnings


def _about_changes(changed: list[PastSession]) -> str:
    others = f" and {len(changed) - 1} more" if len(changed) > 1 else ""
    logs = " For two different logs of the same days, give both at once." if changed[0].is_log_day else ""
    differ = f"The files differ from what is stored for {changed[0]}{others}"
    return f"{differ}. Give --replace to use the files.{logs}"


def _store(
    tx: Transaction, actor: log.Actor, request: ImportRequest, batch: Batch, plan: Plan, context: bulk.Plan
) -> int | None:
    new, changed = plan.having("new"), plan.having("changed")
    if (replacements := plan.replacements()) and not request.replace:
        raise Conflict(f"{_about_changes(replacements)} Nothing was stored.")
    if not (new or changed or context.new):
        return None
    episodes = sum(len(plan.added.get(past.identity, past.episodes)) for past in new + changed)
    counts = {"sessions": len(new + changed), "episodes": episodes}
    counts |= {"context": len(context.new)} if context.new else {}
    summary = counts | {"ward": request.ward, "files": [PurePath(name).name for name, _ in batch.formats]}
    created = imports.insert().values(created_at=tx.now, created_by=actor.name, summary=summary)
    import_id: int = tx.execute(created.returning(imports.c.id)).scalar_one()
    if new or context.new:
        add_ward(tx, actor, request.ward)
    if new and _takes_timezone(tx, request):
        change_timezone(tx, actor, request.ward, request.options.timezone or "UTC")
    writing.add_sessions(tx, import_id, request.ward, plan)
    for past in changed:
        session, added = plan.stored[past.identity], plan.added.get(past.identity)
        writing.replace_session(tx, import_id, session, past, added)
        about = {"ward": session.ward, "patient_id": session.patient_id, "subject": session.id}
        action = "session.replaced" if added is None else "session.extended"
        log.record(tx, actor, action, **about, detail={"import": import_id})
    if context.terms:
        vocabulary.define_missing(tx, actor, context.terms)
    if context.new:
        bulk.add(tx, actor, batch.context, import_id)
    # Last, because these locks hold up recording until the commit.
    changes = _earliest_changes(tx, import_id)
    for patient_id in sorted(changes):
        patients.register(tx, patient_id, request.ward)
        past_changed(tx, patient_id, changes[patient_id], sessions.c.import_id.is_distinct_from(import_id))
    log.record(tx, actor, "import.stored", ward=request.ward, subject=str(import_id), detail=counts)
    return import_id


def _earliest_changes(tx: Transaction, import_id: int) -> dict[str, int]:
    changes = writing.earliest_changes(tx, import_id)
    entries = select(context_entries.c.patient_id, func.min(context_entries.c.at)).filter_by(
        import_id=import_id
    )
    for patient_id, at in tx.execute(entries.group_by(context_entries.c.patient_id)):
        # From the start of any session that the entry falls in.
        changes[patient_id] = min(at - MAX_DURATION, changes.get(patient_id, at))
    return changes


def describe_import(row: Row[*tuple[Any, ...]]) -> PastImport:
    return PastImport(**row._mapping, **row.summary)


def undo_import(db: Database, actor: log.Actor, import_id: int) -> PastImport:
    """Undoing twice changes nothing more."""
    this = imports.select().filter_by(id=import_id)
    with db.write() as tx:
        writing.take_turn(tx)
        row = tx.execute(this).first() if 0 < import_id < 2**63 else None
        if row is None:
            raise NotFound(f"There is no import {import_id}. `wardcast imports list` shows them.")
        if row.undone_at is None:
            changes = _earliest_changes(tx, import_id)
            writing.take_back(tx, import_id)
            bulk.remove_import(tx, import_id)
            for patient_id in sorted(changes):
                past_changed(tx, patient_id, changes[patient_id])
            _forget_if_empty(tx, changes)
            tx.execute(imports.update().filter_by(id=import_id).values(undone_at=tx.now))
            log.record(tx, actor, "import.undone", ward=row.summary["ward"], subject=str(import_id))
        return describe_import(tx.execute(this).one())


def _forget_if_empty(tx: Transaction, patient_ids: Iterable[str]) -> None:
    """An id that only an undone import knew, perhaps a name that was never meant to be stored."""
    unused = [
        ~exists().where(it.c.patient_id == patient_rows.c.id)
        for it in (sessions, context_entries, former_ids)
    ]
    for patient_id in patient_ids:
        bare = patient_rows.delete().filter_by(id=patient_id, admitted_at=None, room=None, plan=None)
        tx.execute(bare.where(*unused))
