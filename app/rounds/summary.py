"""Puts a patient's summary together."""

from dataclasses import dataclass
from datetime import date, timedelta
from zoneinfo import ZoneInfo

from sqlalchemy import func, select

from app.clock import HOUR
from app.context import vocabulary
from app.context.reading import NOT_RETRACTED
from app.context.tables import context_entries
from app.db import Transaction
from app.models import registry
from app.patients.store import Patient
from app.rounds import counts
from app.rounds.antecedents import antecedents
from app.rounds.counts import Events, Timetable
from app.rounds.pacing import Pace
from app.rounds.period import Period, local_date
from app.rounds.phases import phases
from app.rounds.record import Recorded, read_record
from app.rounds.responses import responses
from app.rounds.schemas import Effect, Summary
from app.services import Services
from app.sessions.tables import COUNTED, sessions
from app.wards.store import require_ward
from inference.onsets import Behavior

_USUALLY_AT_MOST = timedelta(days=364)
# What happens just outside the period decides what is an onset, a burst, or the time after a response.
_MARGIN = 12 * HOUR


@dataclass(frozen=True)
class Question:
    patient: Patient
    period: Period
    behavior: Behavior | None = None
    name: str | None = None
    against: int | None = None

    def is_about(self, episode: Recorded) -> bool:
        return self.behavior in (None, episode.behavior) and self.name in (None, episode.name)


def period_of(tx: Transaction, patient: Patient, first: date | None, last: date | None) -> Period:
    """Unless days are given: from the first observation to the latest, within one year."""
    zone = ZoneInfo(require_ward(tx, patient.ward).timezone)
    dated = (sessions.c.patient_id == patient.id, COUNTED, sessions.c.start_known)
    ends = func.coalesce(sessions.c.ended_at - 1, tx.now)
    phase_names = vocabulary.names_of(vocabulary.terms(tx), "phase")
    phase_starts = select(func.max(context_entries.c.at)).filter_by(patient_id=patient.id)
    latest = (
        tx.scalar(select(func.max(ends)).where(*dated)),
        tx.scalar(select(func.max(sessions.c.last_episode_at)).where(*dated)),
        tx.scalar(phase_starts.where(context_entries.c.name.in_(phase_names), NOT_RETRACTED)),
    )
    end = max(filter(None, latest), default=tx.now)
    usual_last = last or local_date(end, zone)
    earliest_start = Period.asked(None, usual_last, zone, (usual_last, usual_last)).start
    recent = ends >= earliest_start - _USUALLY_AT_MOST // timedelta(milliseconds=1)
    start = tx.scalar(select(func.min(sessions.c.started_at)).where(*dated, recent))
    usual_first = max(local_date(end if start is None else start, zone), usual_last - _USUALLY_AT_MOST)
    return Period.asked(first, last, zone, (usual_first, usual_last))


def summarize(services: Services, question: Question, pace: Pace) -> Summary:
    patient, period = question.patient, question.period
    record = read_record(services.db, patient.id, period.start - _MARGIN, period.end + _MARGIN, pace)
    events = everything = Events.of(record.observed, record.episodes, pace)
    if question.behavior or question.name:
        events = Events.of(record.observed, list(filter(question.is_about, record.episodes)), pace)
    start, end = period.start, period.end
    in_period = [episode for episode in record.episodes if start <= episode.at < end]
    pace()
    timetable = Timetable(events, period)
    pace()
    bursts, before = antecedents(record, events, list(filter(question.is_about, in_period)), period, pace)
    # A forecast is of any onset, so responses are never judged on one behaviour alone.
    after, model = responses(services, record, everything.onsets, period, pace)
    undated = select(func.count()).where(
        sessions.c.patient_id == patient.id, COUNTED, ~sessions.c.start_known
    )
    with services.db.read() as tx:
        undated_sessions = tx.execute(undated).scalar_one()
        effects = registry.get_model(tx, registry.active_model_id(tx)).effects
    return Summary(
        **vars(events.total(start, end)),
        patient_id=patient.id,
        ward=patient.ward,
        timezone=period.zone.key,
        first=period.first,
        last=period.last,
        undated_sessions=undated_sessions,
        behaviors=counts.behaviors(in_period, record.terms),
        days=timetable.days(pace),
        hours=timetable.hours(),
        worst_time=timetable.worst_time(),
        bursts=bursts,
        antecedents=before,
        effects=[
            Effect.model_validate({"name": name, "label": counts.label_of(name, record.terms), **effect})
            for name, effect in effects.items()
        ],
        phases=phases(record, events, period, question.against, pace),
        responses=after,
        model=model,
    )
