"""The alerts that policies would have raised in past sessions."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from pydantic import BaseModel, Field
from sqlalchemy import select

from app.alerts import policies
from app.alerts.policy import DEFAULT_POLICY, LEVELS, Level, Policy
from app.db import Database
from app.errors import TooLarge
from app.models.exposure import Basis
from app.models.reference import ModelRef
from app.sessions.tables import sessions
from app.validation.pacing import OutOfTime
from app.validation.replay import Change, level_at, load_holds, replay_session, to_ms
from app.validation.subject import BASIS_NOTES, Subject
from app.validation.tally import LevelFigures, Tally, successors_in, summarize_level, tally_session
from inference.cohort import Cohort, ObservedSession, observed_cohort
from inference.evaluation.replay import opening_states
from inference.evaluation.windows import quiet_before_onsets
from inference.online.build import build_engine
from inference.posterior import Posterior

# Gives the policy to judge a session by.
PolicyChoice = Callable[[ObservedSession], Policy]
Levels = dict[Level, LevelFigures]


class Replayed(BaseModel):
    model: ModelRef
    basis: Basis
    basis_note: str
    sessions: int
    patients: int
    hours: float
    onsets: int
    complete: bool = Field(description="False if only the most recent part of the history was replayed.")


class PatientLevels(BaseModel):
    patient_id: str
    hours: float
    onsets: int
    levels: Levels


class _Row(NamedTuple):
    session: ObservedSession
    tallies: list[dict[Level, Tally]]  # one for each choice of policy


@dataclass(frozen=True)
class Backtest:
    """`choice` is an index into the policy choices that it was run with."""

    subject: Subject
    rows: list[_Row]

    def overview(self) -> Replayed:
        replayed = [row.session for row in self.rows]
        basis = self.subject.exposure.basis([session.session_id for session in replayed])
        return Replayed(
            model=self.subject.ref,
            basis=basis,
            basis_note=BASIS_NOTES[basis],
            sessions=len(replayed),
            patients=len({session.patient_id for session in replayed}),
            hours=sum(session.duration for session in replayed) / 60,
            onsets=sum(len(session.onsets) for session in replayed),
            complete=len(replayed) == len(self.subject.cohort),
        )

    def levels(self, choice: int = 0) -> Levels:
        return _levels(self.rows, choice)

    def first_onsets(self, quiet_min: float, level: Level) -> tuple[int, int]:
        """How many onsets followed so much quiet, and how many of those came with the level already up."""
        quiet, total, covered = quiet_before_onsets([row.session for row in self.rows]), 0, 0
        for session, tallies in self.rows:
            first = quiet[session.session_id] >= quiet_min
            total += int(first.sum())
            covered += sum(int(first[run.start : run.stop].sum()) for run in tallies[0][level].warned)
        return total, covered

    def by_patient(self, choice: int = 0) -> list[PatientLevels]:
        """With the most onsets first."""
        own_rows = defaultdict(list)
        for row in self.rows:
            own_rows[row.session.patient_id].append(row)
        patients = [
            PatientLevels(
                patient_id=patient_id,
                hours=sum(row.session.duration for row in rows) / 60,
                onsets=sum(len(row.session.onsets) for row in rows),
                levels=_levels(rows, choice),
            )
            for patient_id, rows in own_rows.items()
        ]
        return sorted(patients, key=lambda patient: (-patient.onsets, patient.patient_id))


def always(policy: Policy) -> PolicyChoice:
    return lambda _: policy


def policies_in_force(db: Database, instead_of_wards: Policy | None = None) -> PolicyChoice:
    """Today's policy for each session's patient and ward. A patient's own outranks `instead_of_wards` too."""
    with db.read() as tx:
        ward_of = {row.id: row.ward for row in tx.execute(select(*sessions.c["id", "ward"]))}
        policy_of = policies.policies_in_force(tx, list(set(ward_of.values())), instead_of_wards)
        # For a session that was removed since the cohort was read.
        fallback = instead_of_wards or DEFAULT_POLICY

    def choose(session: ObservedSession) -> Policy:
        ward = ward_of.get(session.session_id)
        return fallback if ward is None else policy_of(ward, session.patient_id)

    return choose


def run_backtest(
    db: Database,
    subject: Subject,
    choices: Sequence[PolicyChoice],
    progress: Callable[[float], None] | None = None,
    pace: Callable[[], None] | None = None,
) -> Backtest:
    """If `pace` raises OutOfTime, the result covers the sessions finished by then."""
    scored, successors = subject.session_ids, successors_in(subject.cohort)
    rows: list[_Row] = []
    with suppress(OutOfTime):
        for session, chosen, changes in replay_stays(db, subject.posterior, subject.cohort, choices, pace):
            if session.session_id not in scored:
                continue
            tallies = [
                {level: tally_session(session, own, policy, level, successors) for level in LEVELS}
                for policy, own in zip(chosen, changes, strict=True)
            ]
            rows.append(_Row(session, tallies))
            if progress:
                progress(len(rows) / len(subject.cohort))
    if not rows:
        raise TooLarge("not even one session could be replayed in the time allowed: use `wardcast backtest`")
    return Backtest(subject, rows)


def replay_stays(
    db: Database,
    posterior: Posterior,
    cohort: Cohort,
    choices: Sequence[PolicyChoice],
    pace: Callable[[], None] | None = None,
) -> Iterator[tuple[ObservedSession, list[Policy], list[list[Change]]]]:
    """Each session with its policies and the alerts under each, from the level that it takes over."""
    engine = build_engine(posterior)
    stays = [_with_lead_in(own) for own in _latest_patients_first(observed_cohort(cohort))]
    holds = load_holds(db, [session.session_id for stay in stays for session in stay])
    for stay in stays:
        replayed: dict[ObservedSession, list[list[Change]]] = {}
        for session, opening in opening_states(engine, stay, {session.session_id for session in stay}):
            earlier = replayed.get(session.continued, []) if session.continued else []
            carried = [level_at(changes, to_ms(session.elapsed)) for changes in earlier]
            chosen = [choose(session) for choose in choices]
            replayed[session] = replay_session(
                engine, opening, session, chosen, holds.get(session.session_id, ()), pace, carried
            )
            yield session, chosen, replayed[session]


def _latest_patients_first(cohort: Cohort) -> list[Cohort]:
    by_patient = defaultdict(list)
    for session in reversed(cohort):
        by_patient[session.patient_id].append(session)
    return [own[::-1] for own in by_patient.values()]


def _with_lead_in(own: Cohort) -> list[ObservedSession]:
    """Adds the session that each continues, such as on another ward, since an alert may come from it."""
    return list(dict.fromkeys(s for session in own for s in (session.continued, session) if s))


def _levels(rows: Sequence[_Row], choice: int) -> Levels:
    return {level: summarize_level(row.tallies[choice][level] for row in rows) for level in LEVELS}
