"""What a patient's earlier sessions carry into the next: what was learned, and onsets that still excite."""

import threading
from collections.abc import Callable, Sequence
from typing import NamedTuple

from cachetools import LRUCache

from app.db import Database, Transaction
from app.forecasts import checkpoints
from app.forecasts.checkpoints import Checkpoint, Opening
from app.forecasts.outlook import Progress, ServedModel
from app.forecasts.setting import Setting, setting_of
from app.sessions import store
from app.sessions.history import episodes_of
from app.sessions.store import Session
from inference.online.engine import Memory
from inference.onsets import MS_PER_MINUTE, Episode

# Differs once any earlier session is added, removed, extended or has its episodes changed.
Stamp = tuple[int, ...]

_RECENT_OPENINGS = 200


class Memories:
    def __init__(self) -> None:
        # Only what `replay` has worked out. Open sessions have a cache of their own.
        self._prepared: LRUCache[tuple[str, int, int], Opening] = LRUCache(_RECENT_OPENINGS)
        self._lock = threading.Lock()

    def stamp(self, tx: Transaction, session: Session, model: ServedModel) -> Stamp:
        return (session.past_revision,)

    def opening(self, tx: Transaction, session: Session, model: ServedModel, keep: bool = False) -> Opening:
        """Reads at most the session before. If that is not enough, the answer is `catching_up`.

        `keep` stores it, so it needs a write transaction.
        """
        stored = checkpoints.load(tx, model, session)
        if stored and not stored.catching_up:
            return stored
        previous = _source(tx, session, model)
        if previous is None:
            return _fresh(session, model)
        opening = self._recall(session, model) or _follow(
            self._without_replay(tx, previous, model), _read(tx, previous, model), session, model
        )
        if keep and not opening.catching_up:
            checkpoints.save(tx, model, [(session, opening)])
            checkpoints.thin_before(tx, model, previous)
        return opening

    def situated(self, tx: Transaction, session: Session, model: ServedModel) -> Progress:
        """The opening, with the session's context waiting in it."""
        return setting_of(tx, session, model).around(model.engine, self.opening(tx, session, model).progress)

    def before(self, tx: Transaction, session: Session, model: ServedModel) -> Memory:
        """Replays whatever it has to inside `tx`. The service calls `replay` and `opening` instead."""
        chain = [session]
        while (opening := self._without_replay(tx, chain[-1], model)).catching_up:
            chain.append(_source(tx, chain[-1], model) or chain[-1])
        for previous, following in zip(chain[:0:-1], chain[-2::-1], strict=True):
            opening = _follow(opening, _read(tx, previous, model), following, model)
        return model.engine.memory_of(opening.progress.state)

    def replay(
        self, db: Database, session: Session, model: ServedModel, pace: Callable[[], None]
    ) -> list[Checkpoint]:
        """From the nearest checkpoint, in short reads with the work between them.

        Returns the checkpoints worth keeping, which end with its predecessor's and its own.
        """
        opening, chain = self._nearest(db, session, model)
        found = [] if len(chain) > 1 else [(session, opening)]
        for previous, following in zip(chain[:0:-1], chain[-2::-1], strict=True):
            pace()
            with db.read_once() as tx:
                past = _read(tx, previous, model)
            opening = _follow(opening, past, following, model)
            if opening.is_kept_for_good or following is session or following is chain[1]:
                found.append((following, opening))
        with self._lock:
            self._prepared[model.ref.id, session.key, session.past_revision] = opening
        return [checkpoint for checkpoint in found if checkpoint[1].depth]

    def _nearest(self, db: Database, session: Session, model: ServedModel) -> tuple[Opening, list[Session]]:
        """The sessions back to one whose opening is known, latest first, and that opening."""
        chain = [session]
        while True:
            with db.read_once() as tx:
                if opening := self._known(tx, chain[-1], model):
                    return opening, chain
                previous = _source(tx, chain[-1], model)
            if previous is None:
                return _fresh(chain[-1], model), chain
            chain.append(previous)

    def _recall(self, session: Session, model: ServedModel) -> Opening | None:
        with self._lock:
            return self._prepared.get((model.ref.id, session.key, session.past_revision))

    def _known(self, tx: Transaction, session: Session, model: ServedModel) -> Opening | None:
        opening = self._recall(session, model) or checkpoints.load(tx, model, session)
        return opening if opening and not opening.catching_up else None

    def _without_replay(self, tx: Transaction, session: Session, model: ServedModel) -> Opening:
        """An outdated checkpoint is nearer the truth than none."""
        opening = self._recall(session, model) or checkpoints.load(tx, model, session)
        if opening and not opening.catching_up:
            return opening
        if _source(tx, session, model) is None:
            return _fresh(session, model)
        return opening or _fresh(session, model)._replace(catching_up=True)


def _source(tx: Transaction, session: Session, model: ServedModel) -> Session | None:
    """The predecessor, if anything of it reaches this session."""
    previous = store.predecessor(tx, session)
    return previous if previous and (model.engine.remembers_patients or session.continues(previous)) else None


def _fresh(session: Session, model: ServedModel) -> Opening:
    return Opening(Progress(model.engine.start(model.engine.first_memory(session.patient_id), session.id)))


class _Past(NamedTuple):
    session: Session
    episodes: Sequence[Episode]
    setting: Setting


def _read(tx: Transaction, session: Session, model: ServedModel) -> _Past:
    return _Past(session, episodes_of(tx, session), setting_of(tx, session, model))


def _follow(earlier: Opening, past: _Past, session: Session, model: ServedModel) -> Opening:
    """Where the two overlap, the past one is cut at this one's start, or its later part would leak in."""
    previous = past.session
    engine, elapsed = model.engine, session.started_at - previous.started_at
    carried = [episode for episode in past.episodes if episode.start_ms <= elapsed]
    observed = min(previous.present(0) - previous.started_at, elapsed)
    closing = past.setting.around(engine, earlier.progress).after(engine, carried).until(engine, observed)
    memory = engine.finish(closing.state, observed / MS_PER_MINUTE)
    if session.continues(previous):
        progress = closing.carried(
            engine.resume(memory, session.id, closing.state, elapsed / MS_PER_MINUTE), elapsed
        )
    else:
        progress = Progress(engine.start(memory, session.id))
    return Opening(progress, earlier.depth + 1, earlier.catching_up)
