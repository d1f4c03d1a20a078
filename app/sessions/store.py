"""Session rows. Whoever changes a session, its episodes or its alerts locks its row first."""

import sys
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, Self

from sqlalchemy import BigInteger, ColumnElement, Select, bindparam, case, func, select, tuple_

from app.clock import DAY
from app.db import Transaction
from app.errors import NotFound
from app.patients import store as patients
from app.patients.tables import patients as patient_rows
from app.prepared import Prepared
from app.sessions.tables import COUNTED, sessions
from inference.continuation import continues
from inference.onsets import Behavior, Episode

MAX_DURATION = 7 * DAY
MAX_EPISODES = 100_000

Pause = Literal["asleep", "off_ward"]


@dataclass
class Session:
    key: int
    id: str
    name: str
    patient_id: str
    ward: str
    started_at: int
    start_known: bool
    ended_at: int | None
    abandoned: bool
    import_id: int | None
    last_contact_at: int | None
    next_check_at: int | None
    revision: int
    rewritten_revision: int
    last_episode_at: int | None
    stored_episodes: int
    ongoing_episodes: int
    # The episodes of the latest revisions, one for each, so that the forecast need not read them back.
    just_recorded: list[Episode] = field(default_factory=list)
    second: bool = False
    cut_off: bool = False
    reassigned: bool = False
    voided_at: int | None = None
    observer: str | None = None
    observer_account: int | None = None
    handover_id: str | None = None
    handed_over_at: int | None = None
    pause: Pause | None = None
    former_ward: str | None = None
    transferred_at: int | None = None
    past_revision: int = 0
    clock_lag: int = 0
    late_run: list[int] | None = None
    # Set by a change after its end, so that saving it tells the sessions that follow.
    amended: bool = False

    @classmethod
    def of(cls, row: Sequence[Any]) -> Self:
        return cls(**dict(zip(_COLUMNS, row, strict=True)))

    @property
    def counts(self) -> bool:
        return self.voided_at is None and not self.second

    @property
    def is_open(self) -> bool:
        return self.ended_at is None

    @property
    def in_episode(self) -> bool:
        return self.is_open and self.ongoing_episodes > 0

    @property
    def observed_until(self) -> int:
        return max(self.started_at, self.last_contact_at or 0)

    def present(self, now: int) -> int:
        """The time of the present forecast. A tablet's clock may be a little ahead of ours, or behind."""
        if self.ended_at is not None:
            return self.ended_at
        return max(now - self.clock_lag, self.started_at, self.last_episode_at or 0)

    def continues(self, previous: "Session") -> bool:
        return previous.start_known and self.start_known and continues(previous.ended_at, self.started_at)

    def pause_of(self, patient: patients.Patient) -> Pause | None:
        """A pause ends with the stay in which it began."""
        in_this_stay = patient.admitted and (self.last_contact_at or 0) >= (patient.admitted_at or 0)
        return self.pause if in_this_stay else None

    def episode(self, at: int, ended_at: int | None, behavior: Behavior) -> Episode:
        """With times since the session's start."""
        return Episode(
            at - self.started_at, None if ended_at is None else ended_at - self.started_at, behavior
        )

    def note_contact(self, now: int) -> None:
        if self.is_open and now <= self.started_at + MAX_DURATION:
            self.last_contact_at = max(now, self.last_contact_at or 0)


# Python finds a keyword argument at once only if its name is an interned `str`.
_COLUMNS = [sys.intern(str(column.key)) for column in sessions.c]
_CHANGING = (
    "cut_off",
    "ended_at",
    "abandoned",
    "last_contact_at",
    "next_check_at",
    "revision",
    "rewritten_revision",
    "last_episode_at",
    "stored_episodes",
    "ongoing_episodes",
)
_WITH_ID = sessions.select().where(sessions.c.id == bindparam("id"))
_BY_ID, _LOCK_BY_ID = Prepared(_WITH_ID), Prepared(_WITH_ID.with_for_update(key_share=True))
_SAVE = Prepared(sessions.update().where(sessions.c.key == bindparam("session_key")))
_PLACE = tuple_(sessions.c.started_at, sessions.c.key)
_PREDECESSOR = (
    sessions.select()
    .where(
        sessions.c.patient_id == bindparam("patient"),
        COUNTED,
        sessions.c.ended_at <= bindparam("latest_end"),
        (sessions.c.ended_at > sessions.c.started_at) | sessions.c.last_episode_at.is_not(None),
        tuple_(bindparam("start", type_=BigInteger), bindparam("key", type_=BigInteger)) > _PLACE,
    )
    .order_by(sessions.c.ended_at.desc(), sessions.c.started_at.desc(), sessions.c.key.desc())
    .limit(1)
)
_OPEN = (
    sessions.select()
    .where(sessions.c.ward.in_(bindparam("wards", expanding=True)), sessions.c.ended_at.is_(None), COUNTED)
    .order_by(sessions.c.started_at, sessions.c.key)
)
_LOCK_WATCHED = Prepared(
    sessions.select()
    .where(sessions.c.patient_id == bindparam("patient"), COUNTED)
    .where(sessions.c.ended_at.is_(None) | sessions.c.cut_off)
    .order_by(sessions.c.key)
    .with_for_update(key_share=True)
)
_OUTDATE = (
    sessions.update()
    .where(sessions.c.patient_id == bindparam("patient"), sessions.c.started_at >= bindparam("since"))
    .values(
        past_revision=sessions.c.past_revision + 1,
        next_check_at=case(
            (sessions.c.ended_at.is_(None), bindparam("now", type_=BigInteger)),
            else_=sessions.c.next_check_at,
        ),
    )
)
_OUTDATE_ALL = Prepared(_OUTDATE)
_IS_DUE = sessions.c.next_check_at <= bindparam("now")
_DUE_KEYS = select(sessions.c.key).where(_IS_DUE).order_by(sessions.c.next_check_at).limit(bindparam("most"))
_CLAIM = (
    sessions.select()
    .where(sessions.c.key.in_(bindparam("keys", expanding=True)), _IS_DUE)
    .with_for_update(key_share=True, skip_locked=True)
)


def by_id(tx: Transaction, session_id: str, *, lock: bool = False) -> Session | None:
    return next(map(Session.of, tx.run(_LOCK_BY_ID if lock else _BY_ID, {"id": session_id})), None)


def get(tx: Transaction, session_id: str, *, lock: bool = False) -> Session:
    if session := by_id(tx, session_id, lock=lock):
        return session
    raise NotFound(f"there is no session {session_id!r}")


def find(tx: Transaction, *conditions: ColumnElement[bool]) -> list[Session]:
    query = sessions.select().where(*conditions).order_by(sessions.c.started_at, sessions.c.key)
    return [Session.of(row) for row in tx.execute(query)]


def open_sessions(tx: Transaction, *wards: str) -> list[Session]:
    return [Session.of(row) for row in tx.execute(_OPEN, {"wards": wards}).all()]


def lock(tx: Transaction, *conditions: ColumnElement[bool]) -> list[Session]:
    query = sessions.select().where(*conditions).order_by(sessions.c.key).with_for_update(key_share=True)
    return [Session.of(row) for row in tx.execute(query)]


def lock_watched(tx: Transaction, patient_id: str) -> list[Session]:
    """The patient's sessions that can raise risk alerts: the open one, and any that were cut off."""
    return [Session.of(row) for row in tx.run(_LOCK_WATCHED, {"patient": patient_id})]


def predecessor(tx: Transaction, session: Session) -> Session | None:
    """Of the patient's sessions that began before this one, the one that ended last."""
    if not session.counts:
        return None
    place = {"start": session.started_at, "key": session.key, "latest_end": session.started_at + MAX_DURATION}
    row = tx.execute(_PREDECESSOR, {"patient": session.patient_id} | place).first()
    return None if row is None else Session.of(row)


def latest_of(tx: Transaction, patient_ids: Collection[str] | Select[str]) -> list[Session]:
    """For each patient the open session, or else the one that ended last."""
    own = select(sessions.c.key).where(sessions.c.patient_id == patient_rows.c.id, COUNTED)
    own = own.correlate(patient_rows).limit(1)
    ended = own.where(sessions.c.ended_at.is_not(None)).order_by(
        sessions.c.ended_at.desc(), sessions.c.key.desc()
    )
    key = func.coalesce(own.where(sessions.c.ended_at.is_(None)).scalar_subquery(), ended.scalar_subquery())
    keys = select(key).select_from(patient_rows).where(patient_rows.c.id.in_(patient_ids))
    return find(tx, sessions.c.key.in_(keys))


def save(tx: Transaction, session: Session) -> None:
    tx.run(_SAVE, {"session_key": session.key} | {name: getattr(session, name) for name in _CHANGING})
    if session.amended and session.counts:
        past_changed(tx, session.patient_id, session.started_at, sessions.c.key != session.key)
    session.amended = False


def change(tx: Transaction, session: Session, **values: object) -> None:
    """Store what `save` leaves out because it seldom changes."""
    vars(session).update(values)
    tx.run(_SAVE, {"session_key": session.key} | values)


def past_changed(tx: Transaction, patient_id: str, since_ms: int, *only: ColumnElement[bool]) -> None:
    """Outdate what is known at the start of the patient's later sessions, and judge an open one anew."""
    # Or a session that is starting at this moment would be missed.
    patients.find(tx, patient_id, lock=True)
    outdate(tx, patient_id, since_ms, *only)


def outdate(tx: Transaction, patient_id: str, since_ms: int, *only: ColumnElement[bool]) -> None:
    """`past_changed` for the end of an open session, which a new session's insert waits for anyway."""
    values = {"patient": patient_id, "since": since_ms, "now": tx.now}
    if only:
        tx.execute(_OUTDATE.where(*only), values)
    else:
        tx.run(_OUTDATE_ALL, values)


def due_keys(tx: Transaction, most: int) -> list[int]:
    return list(tx.execute(_DUE_KEYS, {"now": tx.now, "most": most}).scalars())


def claim_due(tx: Transaction, keys: Sequence[int]) -> list[Session]:
    """Locks those that are still due, and that nobody else has locked."""
    return [Session.of(row) for row in tx.execute(_CLAIM, {"keys": keys, "now": tx.now})]


def claim_if_due(tx: Transaction, key: int) -> Session | None:
    return next(iter(claim_due(tx, [key])), None)


def check_again(tx: Transaction, *conditions: ColumnElement[bool]) -> None:
    """Have open sessions judged again at once, after a change of model or policy."""
    # Locked in one order, so that two such changes cannot deadlock.
    keys = select(sessions.c.key).where(sessions.c.ended_at.is_(None), *conditions).order_by(sessions.c.key)
    locked = keys.with_for_update(key_share=True).correlate(None)
    tx.execute(sessions.update().where(sessions.c.key.in_(locked)).values(next_check_at=tx.now))
