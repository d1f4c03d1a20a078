"""Previews, stores, lists and undoes imports. Each is all or nothing."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

from sqlalchemy import Row

from app.audit import log
from app.clock import HOUR, SECOND
from app.db import Database, Transaction
from app.errors import Conflict, NotFound
from app.imports import writing
from app.imports.batch import Batch, read_batch
from app.imports.options import Options
from app.imports.past import PastSession
from app.imports.plan import Plan, Status, compare, find_stored
from app.imports.schemas import ImportedSession, ImportReport, Label, PastImport, ReadFile, Totals
from app.imports.sources import Source
from app.imports.stored import within
from app.sessions.tables import imports
from app.wards.store import DEFAULT_WARD, add_ward, list_wards
from inference.onsets import merge_episodes

_MAX_WARNINGS = 200


@dataclass(frozen=True)
class ImportRequest:
    sources: Sequence[Source]
    options: Options
    ward: str = DEFAULT_WARD
    replace: bool = False
    dry_run: bool = False
    # How many sessions the report lists. Its totals always cover all of them.
    most_listed: int | None = None


def run_import(db: Database, actor: log.Actor, request: ImportRequest) -> ImportReport:
    """All reading and comparing comes first, so that the write lock is held only for the inserts."""
    batch = read_batch(request.sources, request.options, db.clock())
    plan = compare(db.read, batch.sessions, find_stored(db.read, batch.sessions))
    batch.warnings[:0] = _warnings(db, request, plan)
    import_id = None
    if not request.dry_run and set(plan.statuses) - {"unchanged"}:
        with db.write() as tx:
            writing.take_turn(tx)
            reading = within(tx)
            if (stored := find_stored(reading, batch.sessions)) != plan.stored:
                plan = compare(reading, batch.sessions, stored)
            import_id = _store(tx, actor, request, batch, plan)
    return _report(import_id, request, batch, plan)


def _warnings(db: Database, request: ImportRequest, plan: Plan) -> list[str]:
    warnings = []
    with db.read() as tx:
        if "new" in plan.statuses and request.ward not in {ward.id for ward in list_wards(tx)}:
            warnings.append(f"The ward {request.ward!r} is new.")
    if (changed := plan.having("changed")) and not request.replace:
        warnings.append(_about_changes(changed))
    return warnings


def _about_changes(changed: list[PastSession]) -> str:
    others = f" and {len(changed) - 1} more" if len(changed) > 1 else ""
    return f"The files differ from what is stored for {changed[0]}{others}. Give --replace to use the files."


def _store(tx: Transaction, actor: log.Actor, request: ImportRequest, batch: Batch, plan: Plan) -> int | None:
    new, changed = plan.having("new"), plan.having("changed")
    if changed and not request.replace:
        raise Conflict(f"{_about_changes(changed)} Nothing was stored.")
    if not new and not changed:
        return None
    counts = {"sessions": len(new + changed), "episodes": sum(len(past.episodes) for past in new + changed)}
    summary = counts | {"ward": request.ward, "files": [PurePath(name).name for name, _ in batch.formats]}
    created = imports.insert().values(created_at=tx.now, created_by=actor.name, summary=summary)
    import_id: int = tx.execute(created.returning(imports.c.id)).scalar_one()
    if new:
        add_ward(tx, actor, request.ward)
        writing.add_sessions(tx, import_id, request.ward, plan)
    for past in changed:
        session = plan.stored[past.identity]
        writing.replace_session(tx, import_id, session, past)
        about = {"ward": session.ward, "patient_id": session.patient_id, "subject": session.id}
        log.record(tx, actor, "session.replaced", **about, detail={"import": import_id})
    log.record(tx, actor, "import.stored", ward=request.ward, subject=str(import_id), detail=counts)
    return import_id


def _report(import_id: int | None, request: ImportRequest, batch: Batch, plan: Plan) -> ImportReport:
    listed = [_describe(*pair) for pair in zip(batch.sessions, plan.statuses, strict=True)]
    totals = Totals(
        patients=len({past.patient_id for past in batch.sessions}),
        sessions=len(listed),
        hours=round(sum(past.duration_ms for past in batch.sessions) / HOUR, 3),
        episodes=sum(session.episodes for session in listed),
        onsets=sum(session.onsets for session in listed),
        new=plan.statuses.count("new"),
        unchanged=plan.statuses.count("unchanged"),
        changed=plan.statuses.count("changed"),
    )
    warnings = list(dict.fromkeys(batch.warnings))
    if len(warnings) > _MAX_WARNINGS:
        warnings[_MAX_WARNINGS:] = [f"There are {len(warnings) - _MAX_WARNINGS} more warnings."]
    return ImportReport(
        import_id=import_id,
        dry_run=request.dry_run,
        ward=request.ward,
        files=[ReadFile(name=name, format=found) for name, found in batch.formats],
        totals=totals,
        labels=[Label.model_validate(label) for label in batch.labels],
        sessions=listed[: request.most_listed],
        warnings=warnings,
    )


def _describe(past: PastSession, status: Status) -> ImportedSession:
    onsets = [onset.at_ms / SECOND for onset in merge_episodes(past.episodes)]
    return ImportedSession(
        patient_id=past.patient_id,
        session_id=past.name,
        session_start=past.started_at,
        duration_s=past.duration_ms / SECOND,
        episodes=len(past.episodes),
        onsets=len(onsets),
        onsets_s=onsets,
        status=status,
    )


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
            writing.take_back(tx, import_id)
            tx.execute(imports.update().filter_by(id=import_id).values(undone_at=tx.now))
            log.record(tx, actor, "import.undone", ward=row.summary["ward"], subject=str(import_id))
        return describe_import(tx.execute(this).one())
