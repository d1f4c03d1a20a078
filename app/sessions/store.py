"""Session rows. Whoever changes a session, its episodes or its alerts locks its row first."""

from dataclasses import dataclass, field

from sqlalchemy import ColumnElement, bindparam, select

from app.clock import DAY
from app.db import Transaction
from app.errors import NotFound
from app.sessions.tables import sessions
from inference.onsets import Behavior, Episode

MAX_DURATION = 7 * DAY
MAX_EPISODES = 100_000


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
        """The time of the present forecast. A tablet's clock may be a little ahead of ours."""
        if self.ended_at is not None:
            return self.ended_at
        return max(now, self.started_at, self.last_episode_at or 0)

    def episode(self, at: int, ended_at: int | None, behavior: Behavior) -> Episode:
        """With times since the session's start."""
        return Episode(
            at - self.started_at, None if ended_at is None else ended_at - self.started_at, behavior
        )

    def note_contact(self, now: int) -> None:
        if self.is_open and now <= self.started_at + MAX_DURATION:
            self.last_contact_at = max(now, self.last_contact_at or 0)


_CHANGING = (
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
_BY_ID = sessions.select().where(sessions.c.id == bindparam("id"))
_LOCK_BY_ID = _BY_ID.with_for_update(key_share=True)
_SAVE = sessions.update().where(sessions.c.key == bindparam("session_key"))
_IS_DUE = sessions.c.next_check_at <= bindparam("now")
_DUE_KEYS = select(sessions.c.key).where(_IS_DUE).order_by(sessions.c.next_check_at).limit(bindparam("most"))
_CLAIM = (
    sessions.select()
    .where(sessions.c.key == bindparam("key"), _IS_DUE)
    .with_for_update(key_share=True, skip_locked=True)
)


def get(tx: Transaction, session_id: str, *, lock: bool = False) -> Session:
    row = tx.execute(_LOCK_BY_ID if lock else _BY_ID, {"id": session_id}).first()
    if row is None:
        raise NotFound(f"there is no session {session_id!r}")
    return Session(*row)


def find(tx: Transaction, *conditions: ColumnElement[bool]) -> list[Session]:
    query = sessions.select().where(*conditions).order_by(sessions.c.started_at, sessions.c.key)
    return [Session(*row) for row in tx.execute(query)]


def open_sessions(tx: Transaction, *wards: str) -> list[Session]:
    return find(tx, sessions.c.ward.in_(wards), sessions.c.ended_at.is_(None))


def save(tx: Transaction, session: Session) -> None:
    tx.execute(_SAVE, {"session_key": session.key} | {name: getattr(session, name) for name in _CHANGING})


def due_keys(tx: Transaction, most: int) -> list[int]:
    return list(tx.execute(_DUE_KEYS, {"now": tx.now, "most": most}).scalars())


def claim_if_due(tx: Transaction, key: int) -> Session | None:
    row = tx.execute(_CLAIM, {"key": key, "now": tx.now}).first()
    return None if row is None else Session(*row)


def check_again(tx: Transaction, *conditions: ColumnElement[bool]) -> None:
    """Have open sessions judged again at once, after a change of model or policy."""
    # Locked in one order, so that two such changes cannot deadlock.
    keys = select(sessions.c.key).where(sessions.c.ended_at.is_(None), *conditions).order_by(sessions.c.key)
    locked = keys.with_for_update(key_share=True).correlate(None)
    tx.execute(sessions.update().where(sessions.c.key.in_(locked)).values(next_check_at=tx.now))
