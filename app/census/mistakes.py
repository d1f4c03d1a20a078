"""Puts right a session that was recorded on the wrong patient, or should not have been recorded at all."""

from app.access.caller import Caller
from app.alerts.events import lock_wards
from app.alerts.monitor import Judgement, reconsider
from app.audit.log import Actor
from app.census import stays
from app.db import Transaction
from app.discovery import package_modules
from app.errors import Conflict
from app.patients import store as patients
from app.services import Services
from app.sessions import observation, store
from app.sessions.store import Session
from app.sessions.tables import COUNTED, sessions


def move(tx: Transaction, services: Services, caller: Caller, session: Session, patient_id: str) -> None:
    source = session.patient_id
    if patient_id == source:
        return
    if session.voided_at is not None:
        raise Conflict("the session was voided, and stays as it is")
    patient = patients.register(tx, patient_id, session.ward)
    caller.require_ward(patient.ward)
    is_live = session.is_open and session.counts
    for other in store.find(tx, sessions.c.patient_id == patient_id, sessions.c.ended_at.is_(None), COUNTED):
        if is_live:
            detail = "that patient is being observed already: end this session, and then move it"
            raise Conflict(detail, session_id=other.id, code="observed")
    if store.find(tx, sessions.c.patient_id == patient_id, sessions.c.name == session.name):
        raise Conflict(f"that patient has a session named {session.name!r} already")
    if is_live:
        lock_wards(tx, session.ward, patient.ward)
        stays.end_cut_offs(tx, services, patient_id, "observation_resumed")
        stays.admit(tx, services, caller.actor, patient, patient.ward if patient.admitted else session.ward)

    # Neither entry names the other patient, so that erasing one leaves no trace in the other's.
    observation.audit(tx, caller.actor, "session.moved_away", session)
    with stays.alerts_following(tx, services, session, "moved", same_person=False):
        place = (
            {"ward": patient.ward, "former_ward": session.ward}
            if is_live and patient.ward != session.ward
            else {}
        )
        revised = {"past_revision": session.past_revision + 1, "reassigned": True}
        store.change(tx, session, patient_id=patient_id, **place, **revised)
    observation.audit(tx, caller.actor, "session.moved", session)
    for module in package_modules("following"):
        module.session_moved(tx, caller.actor, session.id, source, patient_id)
    for affected in sorted((source, patient_id)):
        store.past_changed(tx, affected, session.started_at, sessions.c.key != session.key)
    reconsider(tx, services, source)


def void(tx: Transaction, services: Services, actor: Actor, session: Session) -> None:
    if session.voided_at is not None:
        return
    judgement = Judgement(tx, services, session).resolve_all("voided")
    if session.is_open:
        observation.end(tx, actor, session, None)
    session.cut_off = False
    store.change(tx, session, voided_at=tx.now, pause=None, past_revision=session.past_revision + 1)
    judgement.finish()
    observation.audit(tx, actor, "session.voided", session)
    for module in package_modules("following"):
        module.session_voided(tx, actor, session.id, session.patient_id)
    store.past_changed(tx, session.patient_id, session.started_at)
    reconsider(tx, services, session.patient_id)
