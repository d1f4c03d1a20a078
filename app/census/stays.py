"""Admits, transfers and discharges. The patient's row is locked before their sessions'."""

from collections.abc import Iterator
from contextlib import contextmanager

from app.access.caller import Caller
from app.alerts.events import lock_wards
from app.alerts.monitor import Judgement
from app.alerts.policies import move_override
from app.audit.log import Actor
from app.db import Transaction
from app.patients import store as patients
from app.patients.store import Patient
from app.services import Services
from app.sessions import observation, store
from app.sessions.schemas import NewSession
from app.sessions.store import Session
from app.sessions.tables import sessions
from app.wards.store import require_ward


def start_observing(
    tx: Transaction, services: Services, caller: Caller, request: NewSession
) -> tuple[Session, bool]:
    """Returns the session, and whether it is new. A patient is admitted wherever they are being observed."""
    require_ward(tx, request.ward)
    # A repeat must not bring back an id that has been merged away or corrected since.
    if request.id is not None and store.find(tx, sessions.c.id == request.id, sessions.c.reassigned):
        return observation.start(tx, caller, request)
    if request.started_at is not None:
        present = patients.present_id(tx, request.patient_id, request.started_at)
        request = request.model_copy(update={"patient_id": present})
    patient = patients.register(tx, request.patient_id, request.ward)
    session, created = observation.start(tx, caller, request)
    if not created:
        return session, False
    if session.counts and session.is_open:
        end_cut_offs(tx, services, patient.id, "observation_resumed")
        _place(tx, caller.actor, patient, session.ward)
    judgement = Judgement(tx, services, session)
    judgement.finish(judgement.inherited_level())
    return session, True


def admit(tx: Transaction, services: Services, actor: Actor, patient: Patient, ward: str) -> None:
    """On another ward it is a transfer, and whatever is under way goes along."""
    for session in store.lock_watched(tx, patient.id) if ward != patient.ward else []:
        lock_wards(tx, session.ward, ward)
        with alerts_following(tx, services, session, "transferred"):
            moved = {"former_ward": session.ward, "transferred_at": tx.now, "reassigned": True}
            store.change(tx, session, ward=ward, **moved)
    _place(tx, actor, patient, ward)


def discharge(tx: Transaction, services: Services, actor: Actor, patient: Patient) -> None:
    if not patient.admitted:
        return
    end_cut_offs(tx, services, patient.id, "discharged")
    for session in store.lock(tx, sessions.c.patient_id == patient.id, sessions.c.ended_at.is_(None)):
        judgement = Judgement(tx, services, session)
        # The time since a forgotten tablet's last contact was not observed.
        last_seen = session.observed_until if judgement.outlook.stale else session.present(tx.now)
        observation.end(tx, actor, session, max(last_seen, session.last_episode_at or 0))
        judgement.resolve_all("discharged").finish()
    patient.discharged_at, patient.room = tx.now, None
    patients.save(tx, patient)
    patients.audit(tx, actor, "patient.discharged", patient)


def update_notes(tx: Transaction, actor: Actor, patient: Patient, notes: dict[str, str | None]) -> None:
    """`notes` may hold `room` and `plan`."""
    after = {name: value for name, value in notes.items() if value != getattr(patient, name)}
    if after:
        before = {name: getattr(patient, name) for name in after}
        vars(patient).update(after)
        patients.save(tx, patient)
        patients.audit(tx, actor, "patient.updated", patient, before=before, after=after)


def end_cut_offs(tx: Transaction, services: Services, patient_id: str, resolution: str) -> None:
    for session in store.lock(tx, sessions.c.patient_id == patient_id, sessions.c.cut_off):
        judgement = Judgement(tx, services, session)
        judgement.resolve("unobserved", resolution)
        session.cut_off = False
        judgement.finish()


@contextmanager
def alerts_following(
    tx: Transaction, services: Services, session: Session, resolution: str, same_person: bool = True
) -> Iterator[None]:
    """Around a change of the session's ward or patient: its alerts end where it was, and ask again."""
    before = Judgement(tx, services, session)
    risk, call = before.alerts.get("risk"), before.alerts.get("help")
    before.resolve_all(resolution).resolve("help", resolution)
    yield
    after = Judgement(tx, services, session)
    if call is not None:
        after.raise_alert("help", call.level, call.explanation)
    after.finish(risk.level if risk and same_person else after.inherited_level())


def _place(tx: Transaction, actor: Actor, patient: Patient, ward: str) -> None:
    was_admitted, former_ward = patient.admitted, patient.ward
    if was_admitted and ward == former_ward:
        return
    if ward != former_ward:
        move_override(tx, actor, (former_ward, patient.id), (ward, patient.id))
        patient.ward, patient.room = ward, None
    if was_admitted:
        patients.audit(tx, actor, "patient.transferred", patient, before=former_ward, after=ward)
    else:
        patient.admitted_at, patient.discharged_at = tx.now, None
        patients.audit(tx, actor, "patient.admitted", patient)
    patients.save(tx, patient)
