"""How long data is kept. That is the admin's choice, and until one is made, nothing is removed."""

import time
from contextlib import suppress
from typing import Annotated

from pydantic import Field
from sqlalchemy import Select, exists, func, null, select, tuple_

from app.alerts.tables import alert_events, alerts
from app.audit import log
from app.clock import DAY
from app.db import Database, Transaction
from app.erasure.patients import erase_patient
from app.errors import Conflict, NotFound
from app.http.fields import Body, TimeOut
from app.jobs.tables import jobs
from app.operations import chores
from app.operations.tables import retention
from app.patients.tables import ADMITTED, patients
from app.sessions.tables import imports, sessions
from app.validation.tables import reports

_RETENTION = log.Actor("retention")
# Ages grow by at most this from one day's pass to the next, so a clock set years ahead erases little.
_MOST_AGEING = 7 * DAY
_ROWS_PER_WRITE = 200
_Days = Annotated[int, Field(ge=30, le=36_500, strict=True)]
_IGNORED = "Ignored, so that an answer can be sent back."


class Retention(Body):
    """Null keeps it for ever."""

    patient_days: _Days | None = Field(
        default=None, description="Erase a patient this long after their discharge, last session and import."
    )
    evidence_days: _Days | None = Field(
        default=None,
        description="Drop the forecasts and policies stored with an alert this long after its end.",
    )
    job_days: _Days | None = Field(default=None, description="Remove finished jobs, with their reports.")
    next_at: object = Field(default=None, exclude=True, description=_IGNORED)
    patients_due: object = Field(default=None, exclude=True, description=_IGNORED)


class StoredRetention(Retention):
    next_at: TimeOut | None = Field(default=None, description="Nothing is removed before this.")
    patients_due: int = Field(default=0, description="How many patients will be erased then.")


def get_retention(tx: Transaction) -> StoredRetention:
    settings = tx.scalar(select(retention.c.settings)) or {}
    if not any(settings.values()):
        return StoredRetention()
    next_at, due = max(chores.next_time(tx, "retention") or 0, tx.now), 0
    if days := settings["patient_days"]:
        gone = _gone_before(next_at - days * DAY).subquery()
        due = tx.execute(select(func.count()).select_from(gone)).scalar_one()
    return StoredRetention(**settings, next_at=next_at, patients_due=due)


def set_retention(tx: Transaction, actor: log.Actor, chosen: Retention) -> StoredRetention:
    """It first applies a day later, so that a mistake can be taken back."""
    values = {"settings": chosen.model_dump(), "aged_until": tx.now}
    insert = tx.upsert(retention).values(slot=1, **values)
    tx.execute(insert.on_conflict_do_update(index_elements=["slot"], set_=values))
    chores.note(tx, "retention", next_at=tx.now + DAY)
    log.record(tx, actor, "retention.changed", detail=chosen.model_dump())
    return get_retention(tx)


def apply_retention(db: Database) -> None:
    with db.write() as tx:
        row = tx.execute(retention.select().with_for_update()).first()
        if row is None:
            return
        chosen, today = Retention(**row.settings), min(tx.now, row.aged_until + _MOST_AGEING)
        tx.execute(retention.update().values(aged_until=today))
    if chosen.patient_days:
        _erase_patients(db, chosen, today - chosen.patient_days * DAY)
    removed = {
        "evidence": _drop_evidence(db, today - chosen.evidence_days * DAY) if chosen.evidence_days else 0,
        "jobs": _remove_jobs(db, today - chosen.job_days * DAY) if chosen.job_days else 0,
    }
    if any(removed.values()):
        with db.write() as tx:
            log.record(tx, _RETENTION, "retention.applied", detail=removed)
        db.forget_deleted()


def _gone_before(cutoff: int) -> Select[str]:
    """Patients who are not admitted, have some date, and have none since `cutoff`."""
    own = sessions.c.patient_id == patients.c.id
    imported_since = select(imports.c.id).where(imports.c.created_at >= cutoff)
    recent = func.coalesce(sessions.c.ended_at, cutoff) >= cutoff
    return select(patients.c.id).where(
        ~ADMITTED,
        func.coalesce(patients.c.discharged_at, cutoff - 1) < cutoff,
        patients.c.discharged_at.is_not(None) | exists().where(own),
        ~exists().where(own, recent | sessions.c.import_id.in_(imported_since)),
    )


def _erase_patients(db: Database, chosen: Retention, cutoff: int) -> None:
    gone = _gone_before(cutoff)
    with db.read() as tx:
        patient_ids = tx.execute(gone).scalars().all()
    for patient_id in patient_ids:

        def still_due(tx: Transaction, patient_id: str = patient_id) -> bool:
            unchanged = tx.scalar(select(retention.c.settings)) == chosen.model_dump()
            return unchanged and tx.scalar(gone.where(patients.c.id == patient_id)) is not None

        with suppress(Conflict, NotFound):
            erase_patient(db, _RETENTION, patient_id, f"kept for {chosen.patient_days} days", still_due)
        _give_way()


def _drop_evidence(db: Database, cutoff: int) -> int:
    """The events themselves stay, so that `seq` has no gaps."""
    place = alert_events.c["ward", "seq"]
    ended = select(alerts.c.id).where(alerts.c.resolved_at < cutoff)
    old = select(*place).where(alert_events.c.evidence.is_not(None), alert_events.c.alert_id.in_(ended))
    with db.read() as tx:
        found = [tuple(row) for row in tx.execute(old)]
    for first in range(0, len(found), _ROWS_PER_WRITE):
        with db.write() as tx:
            some = tuple_(*place).in_(found[first : first + _ROWS_PER_WRITE])
            tx.execute(alert_events.update().where(some).values(evidence=null()))
        _give_way()
    return len(found)


def _remove_jobs(db: Database, cutoff: int) -> int:
    with db.read() as tx:
        job_ids = tx.execute(select(jobs.c.id).where(jobs.c.finished_at < cutoff)).scalars().all()
    for job_id in job_ids:
        with db.write() as tx:
            tx.execute(reports.delete().filter_by(job_id=job_id))
            tx.execute(jobs.delete().filter_by(id=job_id))
        _give_way()
    return len(job_ids)


def _give_way() -> None:
    """Another process's writer only polls for SQLite's lock, and would never find it free."""
    time.sleep(0.1)
