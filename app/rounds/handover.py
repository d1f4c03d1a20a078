"""What the next shift needs to know of each admitted patient."""

from collections.abc import Sequence

from pydantic import BaseModel, Field

from app.clock import DAY
from app.context import reading
from app.context.tables import context_entries
from app.db import Database
from app.http.fields import TimeOut
from app.patients.store import Patient
from app.patients.tables import patients
from app.rounds import counts
from app.rounds.answers import Story, read_stories
from app.rounds.counts import Events
from app.rounds.pacing import Pace
from app.rounds.record import Record, read_record
from app.rounds.schemas import BehaviorOut, Totals
from app.wards.store import Ward

_USUAL = 14 * DAY


class Done(BaseModel):
    name: str
    label: str
    at: TimeOut


class PatientHandover(Totals):
    patient_id: str
    room: str | None
    plan: str | None
    usual_per_hour: float | None = Field(description="Over the 14 days before.")
    behaviors: list[BehaviorOut]
    last_episode_at: TimeOut | None = Field(description="Null if there was none, in those days either.")
    urgent_alerts: int
    calls_for_help: int
    responses: list[Done]
    states: list[Done] = Field(description="Those that are on.")
    phase: Done | None


class Handover(BaseModel):
    ward: str
    timezone: str
    since: TimeOut
    at: TimeOut
    patients: list[PatientHandover]


def handover(db: Database, ward: Ward, length: int, pace: Pace) -> Handover:
    admitted = patients.select().filter_by(ward=ward.id, discharged_at=None).order_by(patients.c.id)
    with db.read() as tx:
        rows = tx.execute(admitted.where(patients.c.admitted_at.is_not(None))).all()
        now = tx.now
    stories = read_stories(db, ward.id, now - length, now + 1, pace)
    listed = [_of_patient(db, Patient(*row), stories, now - length, now, pace) for row in rows]
    return Handover(ward=ward.id, timezone=ward.timezone, since=now - length, at=now, patients=listed)


def _of_patient(
    db: Database, patient: Patient, stories: Sequence[Story], since: int, now: int, pace: Pace
) -> PatientHandover:
    until = now + DAY  # a tablet's clock may be ahead of ours
    record = read_record(db, patient.id, since - _USUAL, until, pace)
    events = Events.of(record.observed, record.episodes, pace)
    own = [story for story in stories if story.patient_id == patient.id]
    done = [entry for many in record.noted("response").values() for entry in many if entry.at >= since]
    with db.read() as tx:
        keys = reading.current_keys(tx, patient.id, record.terms)
        current = tx.execute(context_entries.select().where(context_entries.c.key.in_(keys))).all()
    holding = {
        kind: [_done(record, row.name, row.at) for row in current if record.terms[row.name].kind == kind]
        for kind in ("state", "phase")
    }
    return PatientHandover(
        **vars(events.total(since, until)),
        patient_id=patient.id,
        room=patient.room,
        plan=patient.plan,
        usual_per_hour=events.total(since - _USUAL, since).per_hour,
        behaviors=counts.behaviors([one for one in record.episodes if one.at >= since], record.terms),
        last_episode_at=record.episodes[-1].at if record.episodes else None,
        urgent_alerts=sum(story.urgent_at is not None and story.kind == "risk" for story in own),
        calls_for_help=sum(story.kind == "help" for story in own),
        responses=[_done(record, entry.name, entry.at) for entry in sorted(done, key=lambda one: one.at)],
        states=holding["state"],
        phase=next(iter(holding["phase"]), None),
    )


def _done(record: Record, name: str, at: int) -> Done:
    return Done(name=name, label=record.terms[name].label, at=at)
