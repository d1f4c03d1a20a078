"""What the census and the last sessions say of a ward's patients, whether or not anyone observes them."""

from typing import NamedTuple

from pydantic import BaseModel, Field
from sqlalchemy import bindparam, func, select

from app.alerts import store as alert_store
from app.alerts.lifecycle import Alert
from app.alerts.policy import Level
from app.db import Transaction
from app.http.fields import TimeOut
from app.patients.likeness import look_alikes_of_each
from app.patients.store import Patient
from app.patients.tables import ADMITTED, patients
from app.sessions import store
from app.sessions.store import Pause, Session
from app.sessions.tables import COUNTED, episodes, sessions
from inference.onsets import Behavior

_HERE = (patients.c.ward == bindparam("ward")) & ADMITTED
_ADMITTED = patients.select().where(_HERE).order_by(patients.c.key)
_WITH_EPISODES = (
    select(sessions.c.key)
    .where(sessions.c.patient_id == patients.c.id, sessions.c.last_episode_at.is_not(None))
    .where(sessions.c.start_known, COUNTED)
    .correlate(patients)
    .limit(1)
)
_LATEST_WITH_EPISODES = func.coalesce(
    _WITH_EPISODES.where(sessions.c.ended_at.is_(None)).scalar_subquery(),
    _WITH_EPISODES.where(sessions.c.ended_at.is_not(None))
    .order_by(sessions.c.ended_at.desc())
    .scalar_subquery(),
)
_LAST_EPISODES = (
    select(sessions.c.patient_id, *episodes.c["at", "behavior", "name"])
    .join_from(sessions, episodes)
    .where(sessions.c.key.in_(select(_LATEST_WITH_EPISODES).select_from(patients).where(_HERE)))
    .where(episodes.c.at == sessions.c.last_episode_at, episodes.c.retracted_at.is_(None))
    .order_by(episodes.c.key)
)


class Resident(BaseModel):
    room: str | None = None
    plan: str | None = None
    look_alikes: list[str] = []
    last_behavior: Behavior | None = None
    last_name: str | None = Field(default=None, description="The unit's own word for the latest episode.")


class Unobserved(Resident):
    """An admitted patient without an open session. Every figure here is from the past."""

    patient_id: str
    pause: Pause | None = None
    last_session_id: str | None = None
    last_observed_at: TimeOut | None = None
    last_level: Level | None = Field(default=None, description="Of the risk alert when observation ended.")
    last_onset_at: TimeOut | None = None
    alerts: list[Alert] = []


class _LastEpisode(NamedTuple):
    at: int | None = None
    behavior: Behavior | None = None
    name: str | None = None


def read_residents(
    tx: Transaction, ward: str, observed: list[Session], alerts: list[Alert]
) -> tuple[dict[str, Resident], list[Unobserved]]:
    """Every admitted patient by id, and those who have no session among `observed`."""
    admitted = [Patient(*row) for row in tx.execute(_ADMITTED, {"ward": ward}).all()]
    ids = [patient.id for patient in admitted]
    alike, last = look_alikes_of_each(ids, ids), _last_episodes(tx, ward)
    residents = {}
    for patient in admitted:
        _, behavior, name = last.get(patient.id, _LastEpisode())
        residents[patient.id] = Resident(
            room=patient.room,
            plan=patient.plan,
            look_alikes=alike[patient.id],
            last_behavior=behavior,
            last_name=name,
        )

    watched = {session.patient_id for session in observed}
    alone = [patient for patient in admitted if patient.id not in watched]
    if not alone:
        return residents, []
    latest = {s.patient_id: s for s in store.latest_of(tx, [patient.id for patient in alone])}
    levels = alert_store.levels_at_end(tx, [session.key for session in latest.values()])
    unobserved = []
    for patient in alone:
        item = Unobserved(
            **dict(residents[patient.id]),
            patient_id=patient.id,
            last_onset_at=last.get(patient.id, _LastEpisode()).at,
            alerts=[alert for alert in alerts if alert.patient_id == patient.id],
        )
        if (session := latest.get(patient.id)) and session.start_known:
            item.pause, item.last_session_id = session.pause_of(patient), session.id
            item.last_observed_at, item.last_level = session.ended_at, levels.get(session.key)
        unobserved.append(item)
    return residents, unobserved


def _last_episodes(tx: Transaction, ward: str) -> dict[str, _LastEpisode]:
    rows = tx.execute(_LAST_EPISODES, {"ward": ward}).all()
    return {patient_id: _LastEpisode(*facts) for patient_id, *facts in rows}
