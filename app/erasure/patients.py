"""Erases a patient in one transaction. Other packages join in with `erase` in their own `erasure.py`."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from pydantic import BaseModel
from sqlalchemy import or_, select

from app.alerts.tables import alert_events, alerts, patient_policies
from app.audit import log
from app.audit.tables import audit_log
from app.context.bulk import imports_of_patient
from app.db import Database, Transaction
from app.discovery import package_modules
from app.errors import Conflict, NotFound
from app.imports.tables import replaced_sessions
from app.imports.writing import take_turn
from app.models.tables import models
from app.patients import store as patients
from app.patients.tables import former_ids
from app.sessions.tables import episodes, imports, sessions
from inference.families import FAMILIES
from inference.posterior import Posterior

_ERASED = "erased"


class Erased(BaseModel):
    """How many of each were removed or blanked."""

    sessions: int
    episodes: int
    alert_events: int
    policies: int
    models: int
    audit_entries: int
    other_entries: int = 0


def erase_patient(
    db: Database,
    actor: log.Actor,
    patient_id: str,
    reason: str | None,
    only_if: Callable[[Transaction], bool] | None = None,
) -> Erased:
    """`only_if` is asked once the patient is locked."""
    with db.write() as tx:
        take_turn(tx)
        patients.find(tx, patient_id, lock=True)
        session_ids = _lock_sessions(tx, patient_id)
        if only_if and not only_if(tx):
            raise Conflict("The patient is no longer due to be erased.")
        former = tx.execute(former_ids.select().filter_by(patient_id=patient_id)).all()
        ids = [patient_id, *(row.id for row in former)]
        _blank_file_names(tx, patient_id, ids)
        others = sum(module.erase(tx, patient_id, session_ids) or 0 for module in package_modules("erasure"))
        ended = (sessions.c.patient_id == patient_id, sessions.c.ended_at.is_not(None))
        keys = select(sessions.c.key).where(*ended)
        # A former id may have been given to somebody else since.
        before_merges = (
            (audit_log.c.patient_id == row.id) & (audit_log.c.at <= row.merged_at) for row in former
        )
        of_sessions = audit_log.c.patient_id.is_not(None) & audit_log.c.subject.in_(
            select(sessions.c.id).where(*ended)
        )
        blanked = audit_log.update().where(
            or_(audit_log.c.patient_id == patient_id, of_sessions, *before_merges)
        )
        erased = Erased(
            audit_entries=tx.execute(blanked.values(patient_id=None, subject=None, detail=None)).rowcount,
            alert_events=_blank_alert_events(tx, patient_id),
            episodes=tx.execute(episodes.delete().where(episodes.c.session_key.in_(keys))).rowcount,
            sessions=tx.execute(sessions.delete().where(*ended)).rowcount,
            policies=tx.execute(patient_policies.delete().filter_by(patient_id=patient_id)).rowcount,
            models=_remove_from_models(tx, {"patient": ids, "session": session_ids}),
            other_entries=others,
        )
        if not any(erased.model_dump().values()):
            raise NotFound(f"Nothing is stored about a patient {patient_id!r}.")
        log.record(tx, actor, "patient.erased", detail=erased.model_dump() | {"reason": reason})
    db.forget_deleted()
    return erased


def _lock_sessions(tx: Transaction, patient_id: str) -> list[str]:
    own = select(*sessions.c["id", "ended_at"]).filter_by(patient_id=patient_id).order_by(sessions.c.key)
    rows = tx.execute(own.with_for_update()).all()
    for row in rows:
        if row.ended_at is None:
            raise Conflict("The patient has an open session. End it first.", session_id=row.id)
    unresolved = select(alerts.c.id).join(sessions).where(sessions.c.patient_id == patient_id)
    if alert_id := tx.scalar(unresolved.where(alerts.c.resolved_at.is_(None))):
        raise Conflict("The patient has an alert that is still up. End it first.", alert_id=alert_id)
    return [row.id for row in rows]


def _blank_alert_events(tx: Transaction, patient_id: str) -> int:
    """The events stay, so that `seq` has no gaps and a screen that resumes still sees each alert resolve."""
    own = select(alerts.c.id).join(sessions).where(sessions.c.patient_id == patient_id)
    # Those of a session that was recorded on this patient by mistake are now another's, and still name them.
    named = alert_events.c.alert["patient_id"].as_string() == patient_id
    rows = tx.execute(alert_events.select().where(alert_events.c.alert_id.in_(own) | named)).all()
    for row in rows:
        alert = row.alert | {"patient_id": _ERASED, "session_id": _ERASED, "explanation": ""}
        event = alert_events.update().filter_by(ward=row.ward, seq=row.seq)
        tx.execute(event.values(alert=alert, evidence=None))
    return len(rows)


def _blank_file_names(tx: Transaction, patient_id: str, ids: Sequence[str]) -> None:
    """Files are often named after a patient, and not always by the id."""
    own = sessions.c.patient_id == patient_id
    added = select(sessions.c.import_id).where(own)
    replaced = select(replaced_sessions.c.import_id).join(sessions).where(own)
    involved = set(tx.execute(added.union(replaced)).scalars()) | imports_of_patient(tx, patient_id)
    for row in tx.execute(imports.select()).all():
        names = row.summary["files"]
        kept = [_ERASED if row.id in involved or any(one in name for one in ids) else name for name in names]
        if kept != names:
            tx.execute(imports.update().filter_by(id=row.id).values(summary=row.summary | {"files": kept}))


def _remove_from_models(tx: Transaction, labels: dict[str, Sequence[str]]) -> int:
    """Drop the patient's own parameters. Those of the population, fitted to everyone, stay."""
    personal = [
        family.name
        for family in FAMILIES.values()
        if any(parameter.axis in labels for parameter in family.parameters.values())
    ]
    stored = select(models.c.key).where(models.c.family.in_(personal), models.c.draws.is_not(None))
    changed = 0
    for key in tx.execute(stored).scalars().all():
        before = Posterior.from_bytes(tx.execute(select(models.c.draws).filter_by(key=key)).scalar_one())
        after = before
        for axis, erased in labels.items():
            after = _without(after, axis, set(erased))
        if after is not before:
            tx.execute(models.update().filter_by(key=key).values(draws=after.to_bytes()))
            changed += 1
    return changed


def _without(posterior: Posterior, axis: str, erased: set[str]) -> Posterior:
    labels = posterior.labels.get(axis, ())
    kept = [index for index, label in enumerate(labels) if label not in erased]
    if len(kept) == len(labels):
        return posterior
    parameters = FAMILIES[posterior.family].parameters
    draws = {
        name: values[:, kept] if parameters[name].axis == axis else values
        for name, values in posterior.draws.items()
    }
    return replace(
        posterior, draws=draws, labels={**posterior.labels, axis: tuple(labels[at] for at in kept)}
    )
