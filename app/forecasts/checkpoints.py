"""Stores what a model knew at the start of sessions, so that nobody replays a whole stay."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from sqlalchemy import bindparam, select

from app.db import Database, Transaction
from app.forecasts.outlook import Progress, ServedModel
from app.forecasts.tables import checkpoints
from app.sessions.store import Session
from app.sessions.tables import sessions
from inference.online.packing import UnreadableState

# One can take 100 KB, so of older sessions only every eighth keeps its own.
_KEPT_EVERY = 8
_SAVED_PER_WRITE = 8
_DELETED_PER_WRITE = 100
_OF_SESSION = checkpoints.select().filter_by(session_key=bindparam("key"), model_id=bindparam("model"))


class Opening(NamedTuple):
    """The state before a session's first episode."""

    progress: Progress
    depth: int = 0
    # Part of the patient's past is missing from it, or has changed since.
    catching_up: bool = False

    @property
    def is_kept_for_good(self) -> bool:
        return self.depth > 0 and self.depth % _KEPT_EVERY == 0


Checkpoint = tuple[Session, Opening]


def load(tx: Transaction, model: ServedModel, session: Session) -> Opening | None:
    row = tx.execute(_OF_SESSION, {"key": session.key, "model": model.ref.id}).first()
    if row is None:
        return None
    try:
        state = model.engine.unpack(row.state)
    except UnreadableState:
        return None
    progress = Progress(state, 0, row.last_onset_ms, row.latest_end_ms, row.earlier_onsets)
    return Opening(progress, row.depth, catching_up=row.past_revision != session.past_revision)


def save(tx: Transaction, model: ServedModel, openings: Sequence[Checkpoint]) -> None:
    """Passes over sessions that have gone, or whose past has changed, since they were read."""
    present = select(*sessions.c["key", "past_revision"]).where(
        sessions.c.key.in_([s.key for s, _ in openings])
    )
    unchanged = {tuple(row) for row in tx.execute(present.with_for_update(read=True, key_share=True))}
    for session, (progress, depth, _) in openings:
        if (session.key, session.past_revision) in unchanged:
            values = {
                "past_revision": session.past_revision,
                "depth": depth,
                "earlier_onsets": progress.earlier_onsets,
                "last_onset_ms": progress.last_onset_ms,
                "latest_end_ms": progress.latest_end_ms,
                "state": model.engine.pack(progress.state),
            }
            insert = tx.upsert(checkpoints).values(session_key=session.key, model_id=model.ref.id, **values)
            tx.execute(insert.on_conflict_do_update(index_elements=["session_key", "model_id"], set_=values))


def save_gradually(db: Database, model: ServedModel, openings: Sequence[Checkpoint]) -> None:
    for first in range(0, len(openings), _SAVED_PER_WRITE):
        with db.write() as tx:
            save(tx, model, openings[first : first + _SAVED_PER_WRITE])


def thin_before(tx: Transaction, model: ServedModel, session: Session) -> None:
    earlier = select(sessions.c.key).where(
        sessions.c.patient_id == session.patient_id, sessions.c.started_at < session.started_at
    )
    spare = (checkpoints.c.session_key.in_(earlier), checkpoints.c.depth % _KEPT_EVERY != 0)
    tx.execute(checkpoints.delete().filter_by(model_id=model.ref.id).where(*spare))


def keep_only(db: Database, model_ids: Collection[str]) -> None:
    others = checkpoints.c.model_id.not_in(model_ids)
    some = select(checkpoints.c.session_key).where(others).limit(_DELETED_PER_WRITE).correlate(None)
    while True:
        with db.write() as tx:
            if not tx.execute(
                checkpoints.delete().where(others, checkpoints.c.session_key.in_(some))
            ).rowcount:
                return
