"""Makes one patient of two ids. Other packages join in with `merge` in their own `merging.py`."""

from sqlalchemy import select

from app.access.caller import Caller
from app.alerts.policies import move_override, set_override
from app.alerts.tables import patient_policies
from app.audit.log import Actor
from app.census import stays
from app.db import Transaction
from app.discovery import package_modules
from app.errors import Conflict, InvalidInput
from app.patients import store as patients
from app.patients.access import visible_patient
from app.patients.store import Patient
from app.patients.tables import former_ids
from app.patients.tables import patients as patient_rows
from app.services import Services
from app.sessions import store
from app.sessions.tables import sessions

_MAX_PLAN = 2000


def merge(tx: Transaction, services: Services, caller: Caller, source_id: str, target_id: str) -> Patient:
    """Into an unknown id, it is a change of name."""
    if source_id == target_id:
        raise InvalidInput("into: it is the patient's own id")
    if patients.present_id(tx, source_id, at=0) == target_id:
        return visible_patient(tx, caller, target_id)
    source = visible_patient(tx, caller, source_id, lock=True)
    is_rename = patients.find(tx, target_id) is None
    target = patients.register(tx, target_id, source.ward)
    caller.require_ward(target.ward)
    watched = store.lock_watched(tx, source.id)
    observed = any(session.is_open for session in watched)
    target_observed = any(session.is_open for session in store.lock_watched(tx, target.id))
    if observed and target_observed:
        raise Conflict("both ids are being observed: end one of the sessions first", code="observed")

    _combine(tx, services, caller.actor, source, target, observed)
    _make_names_distinct(tx, source.id, target.id)
    others = sessions.update().filter_by(patient_id=source.id)
    others = others.where(sessions.c.key.not_in([session.key for session in watched]))
    tx.execute(others.values(patient_id=target.id, reassigned=True))
    for session in watched:
        with stays.alerts_following(tx, services, session, "moved"):
            store.change(
                tx, session, patient_id=target.id, reassigned=True, past_revision=session.past_revision + 1
            )
    store.past_changed(tx, target.id, 0)
    for module in package_modules("merging"):
        module.merge(tx, source.id, target.id)

    tx.execute(former_ids.update().filter_by(patient_id=source.id).values(patient_id=target.id))
    tx.execute(former_ids.insert().values(id=source.id, patient_id=target.id, merged_at=tx.now))
    tx.execute(patient_rows.delete().filter_by(key=source.key))
    patients.audit(
        tx, caller.actor, "patient.renamed" if is_rename else "patient.merged", target, before=source.id
    )
    return target


def _combine(
    tx: Transaction, services: Services, actor: Actor, source: Patient, target: Patient, observed: bool
) -> None:
    """The stay that is under way goes on. Neither plan is lost."""
    plan = "\n\n".join(dict.fromkeys(filter(None, (target.plan, source.plan)))) or None
    if plan and len(plan) > _MAX_PLAN:
        raise Conflict(f"the two plans together are over the limit of {_MAX_PLAN:,} characters: shorten one")
    if observed or (source.admitted and not target.admitted):
        was_admitted = target.admitted
        stays.admit(tx, services, actor, target, source.ward)
        target.admitted_at = target.admitted_at if was_admitted else source.admitted_at
    elif target.admitted_at is None:
        target.admitted_at, target.discharged_at = source.admitted_at, source.discharged_at
    if source.ward == target.ward:
        target.room = target.room or source.room
    target.plan = plan
    patients.save(tx, target)
    move_override(tx, actor, (source.ward, source.id), (target.ward, target.id))
    for ward in tx.execute(select(patient_policies.c.ward).filter_by(patient_id=source.id)).scalars().all():
        set_override(tx, actor, ward, source.id, None)


def _make_names_distinct(tx: Transaction, source_id: str, target_id: str) -> None:
    """Imported sessions are named for one patient, so both may have a `1`. Ids are unique anywhere."""
    taken = select(sessions.c.name).filter_by(patient_id=target_id).correlate(None)
    clashing = sessions.update().filter_by(patient_id=source_id).where(sessions.c.name.in_(taken))
    tx.execute(clashing.values(name=sessions.c.id))
