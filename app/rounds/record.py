"""Reads what was recorded of a patient over some time, in short transactions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from sqlalchemy import ColumnElement, bindparam, select

from app.context import vocabulary
from app.context.reading import NOT_RETRACTED, overlapping
from app.context.tables import context_entries
from app.context.vocabulary import Term
from app.db import Database
from app.rounds.pacing import Pace
from app.sessions.store import MAX_DURATION
from app.sessions.tables import COUNTED, episodes, sessions
from inference.onsets import Behavior, Episode, Onset, continue_merge
from inference.rounds.stretches import Stretches

_SESSIONS_PER_READ = 40
_EPISODES_PER_STEP = 500
_OF_SESSIONS = select(*episodes.c["at", "ended_at", "behavior", "name", "severity", "antecedent"]).where(
    episodes.c.session_key.in_(bindparam("keys", expanding=True)), episodes.c.retracted_at.is_(None)
)


class Span(NamedTuple):
    """When a session was observed. An open one counts as far as its tablet was last heard from."""

    key: int
    id: str
    patient_id: str
    start: int
    end: int
    observer: str | None


class Recorded(NamedTuple):
    at: int
    ended_at: int | None
    behavior: Behavior
    name: str | None
    severity: int | None
    antecedent: str | None


class Noted(NamedTuple):
    """An entry of context."""

    id: str
    name: str
    at: int
    ended_at: int | None
    value: float | None
    note: str | None


@dataclass(frozen=True)
class Record:
    spans: Sequence[Span]
    episodes: Sequence[Recorded]  # in order
    terms: Mapping[str, Term]
    context: Mapping[str, Sequence[Noted]]  # by name, in order. Levels are left out.

    @property
    def observed(self) -> Stretches:
        return observed_time(self.spans)

    def noted(self, kind: str) -> dict[str, Sequence[Noted]]:
        return {name: entries for name, entries in self.context.items() if self.terms[name].kind == kind}


def observed_time(spans: Sequence[Span]) -> Stretches:
    """Of one patient. Time that two sessions share counts once."""
    return Stretches.of((span.start, span.end) for span in spans)


def read_spans(db: Database, since: int, until: int, *conditions: ColumnElement[bool]) -> list[Span]:
    """The dated sessions that touch the time, in order."""
    columns = sessions.c["key", "id", "patient_id", "started_at", "ended_at", "observer"]
    query = select(*columns, *sessions.c["last_contact_at", "last_episode_at"]).where(
        sessions.c.start_known,
        sessions.c.started_at.between(since - MAX_DURATION, until),
        sessions.c.ended_at.is_(None) | (sessions.c.ended_at >= since),
        *conditions,
    )
    with db.read() as tx:
        rows = tx.execute(query.order_by(sessions.c.started_at, sessions.c.key)).all()
    return [
        Span(key, id, patient_id, start, max(start, contact or 0, episode or 0) if end is None else end, who)
        for key, id, patient_id, start, end, who, contact, episode in rows
    ]


def read_episodes(db: Database, spans: Sequence[Span], pace: Pace) -> list[Recorded]:
    found: list[Recorded] = []
    for first in range(0, len(spans), _SESSIONS_PER_READ):
        keys = [span.key for span in spans[first : first + _SESSIONS_PER_READ]]
        with db.read() as tx:
            rows = tx.execute(_OF_SESSIONS, {"keys": keys}).all()
        for step in range(0, len(rows), _EPISODES_PER_STEP):
            found += map(Recorded._make, rows[step : step + _EPISODES_PER_STEP])
            pace()
    return sorted(found, key=lambda episode: episode.at)


def read_record(db: Database, patient_id: str, since: int, until: int, pace: Pace) -> Record:
    spans = read_spans(db, since, until, sessions.c.patient_id == patient_id, COUNTED)
    with db.read() as tx:
        terms = vocabulary.terms(tx)
    own = select(*context_entries.c[Noted._fields]).filter_by(patient_id=patient_id).where(NOT_RETRACTED)
    context = {}
    for name in vocabulary.names_of(terms, "cue", "state", "response", "phase"):
        query = own.filter_by(name=name).order_by(context_entries.c.at, context_entries.c.key)
        # A state or a phase that began long before may still hold.
        within = overlapping(since if terms[name].kind in ("cue", "response") else None, until)
        with db.read() as tx:
            rows = tx.execute(query.where(*within)).all()
        if rows:
            context[name] = list(map(Noted._make, rows))
        pace()
    return Record(spans, read_episodes(db, spans, pace), terms, context)


def onsets_of(recorded: Sequence[Recorded], pace: Pace) -> list[Onset]:
    """Merged across sessions too, as an episode can outlast a handover. Times are since the epoch."""
    onsets: list[Onset] = []
    first, latest_end = 0, None
    while first < len(recorded):
        after = min(first + _EPISODES_PER_STEP, len(recorded))
        # Episodes that start together stay in one step, where the most dangerous names the onset.
        while after < len(recorded) and recorded[after].at == recorded[after - 1].at:
            after += 1
        merged, latest_end = continue_merge((Episode(*one[:3]) for one in recorded[first:after]), latest_end)
        onsets += merged
        first = after
        pace()
    return onsets
