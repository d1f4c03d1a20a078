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
from app.validation.replay import load_holds, replay_session
from app.validation.subject import BASIS_NOTES, Subject
from app.validation.tally import LevelFigures, Tally, summarize_level, tally_session
from inference.cohort import ObservedSession
from inference.evaluation.replay import opening_states
from inference.online.build import build_engine
from inference.online.engine import Engine, State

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
    holds = load_holds(db, list(subject.session_ids))
    engine = build_engine(subject.posterior)
    rows: list[_Row] = []
    with suppress(OutOfTime):
        for session, opening in _latest_patients_first(engine, subject.cohort):
            chosen = [choose(session) for choose in choices]
            changes = replay_session(
                engine, opening, session, chosen, holds.get(session.session_id, ()), pace
            )
            tallies = [
                {level: tally_session(session, own, policy, level) for level in LEVELS}
                for policy, own in zip(chosen, changes, strict=True)
            ]
            rows.append(_Row(session, tallies))
            if progress:
                progress(len(rows) / len(subject.cohort))
    if not rows:
        raise TooLarge("not even one session could be replayed in the time allowed: use `wardcast backtest`")
    return Backtest(subject, rows)


def _latest_patients_first(
    engine: Engine, cohort: Sequence[ObservedSession]
) -> Iterator[tuple[ObservedSession, State]]:
    by_patient = defaultdict(list)
    for session in reversed(cohort):
        by_patient[session.patient_id].append(session)
    for own in by_patient.values():
        yield from opening_states(engine, own[::-1], {session.session_id for session in own})


def _levels(rows: Sequence[_Row], choice: int) -> Levels:
    return {level: summarize_level(row.tallies[choice][level] for row in rows) for level in LEVELS}
