"""Keeps each open session's recursive state. It is only a cache: the episode table is the truth."""

import threading
from contextlib import suppress
from typing import NamedTuple

from cachetools import LRUCache

from app.clock import SECOND
from app.context import vocabulary
from app.context.signals import TIMELY_WITHIN, signals_added
from app.db import Database, Transaction
from app.errors import Unavailable
from app.forecasts import checkpoints
from app.forecasts.catching_up import CatchUp, giving_way
from app.forecasts.memories import Memories, Stamp
from app.forecasts.outlook import Outlook, Progress, ServedModel
from app.forecasts.recent import RecentOutlooks
from app.forecasts.setting import setting_of
from app.models import registry
from app.models.reference import ModelRef
from app.sessions.history import episodes_of
from app.sessions.store import Session
from inference.online.build import build_engine

_CACHED_MODELS = 3
_CACHED_SESSIONS = 2000
# Newer context waits outside the cached state. Replicas' clocks differ a little.
_UNSETTLED_FOR = TIMELY_WITHIN + 30 * SECOND


_Basis = tuple[str, str, Stamp]  # the model, the ward, and the earlier sessions that it has learned from


class _Cached(NamedTuple):
    basis: _Basis
    revision: int
    progress: Progress
    has_checkpoint: bool
    last_key: int  # of the context that it has
    settled_at: int


class Forecaster:
    def __init__(self) -> None:
        self._models: LRUCache[str, ServedModel] = LRUCache(_CACHED_MODELS)
        self._sessions: LRUCache[int, _Cached] = LRUCache(_CACHED_SESSIONS)
        self.memories = Memories()
        self.catch_up = CatchUp(self.memories)
        self.recent = RecentOutlooks()
        self._models_lock = threading.Lock()
        self._building = threading.Lock()
        self._sessions_lock = threading.Lock()

    def model(self, tx: Transaction, model_id: str) -> ServedModel:
        """While one is being built, which can take seconds, the others go on serving."""
        if model := self._built(model_id):
            return model
        with self._building:
            if model := self._built(model_id):
                return model
            stored = registry.get_model(tx, model_id)
            ref = ModelRef(id=stored.id, family=stored.family, source=stored.source)
            labels = {name: term.label for name, term in vocabulary.terms(tx).items()}
            model = ServedModel(ref, build_engine(registry.load_posterior(tx, model_id)), labels)
            with self._models_lock:
                self._models[model_id] = model
            return model

    def _built(self, model_id: str) -> ServedModel | None:
        with self._models_lock:
            return self._models.get(model_id)

    def prepare(self, db: Database, session: Session, model_id: str) -> None:
        """For a reader that can wait. Afterwards the session's outlook is not `catching_up`."""
        with db.read_once() as tx:
            model = self.model(tx, model_id)
            if self._cached(tx, session, model):
                return
        found = self.memories.replay(db, session, model, giving_way(db))
        # They only spare the next reader's time, so this one gets an answer even if nothing can be written.
        with suppress(Unavailable):
            checkpoints.save_gradually(db, model, [one for one in found if one[1].is_kept_for_good])

    def outlook(
        self,
        tx: Transaction,
        session: Session,
        model_id: str,
        stale_after: int,
        at: int | None = None,
        *,
        keep: bool = False,
    ) -> Outlook:
        """The session at `at`, or at present. `keep` stores its checkpoint, in a write transaction."""
        model = self.model(tx, model_id)
        present = max(tx.now, session.present(tx.now)) if session.cut_off else session.present(tx.now)
        moment = present if at is None else at
        if moment < (session.last_episode_at or 0) or (at is not None and model.kinds):
            earlier = [e for e in episodes_of(tx, session) if e.start_ms <= moment - session.started_at]
            opening = self.memories.opening(tx, session, model)
            progress = setting_of(tx, session, model).around(model.engine, opening.progress)
            progress, catching_up = progress.after(model.engine, earlier), opening.catching_up
        else:
            progress, catching_up = self._latest(tx, session, model, keep)
        progress = progress.until(model.engine, moment - session.started_at)
        if moment < (session.last_episode_at or 0):
            return Outlook(session, model, progress, moment, not session.counts, False, catching_up)
        silence = (tx.now if at is None else at) - session.observed_until  # by our clock, not a client's
        stale = silence >= stale_after if session.is_open else at is None
        return Outlook(
            session, model, progress, moment, stale or not session.counts, session.in_episode, catching_up
        )

    def _cached(self, tx: Transaction, session: Session, model: ServedModel) -> _Cached | None:
        with self._sessions_lock:
            cached = self._sessions.get(session.key)
        return cached if cached and cached.basis == self._basis(tx, session, model) else None

    def _basis(self, tx: Transaction, session: Session, model: ServedModel) -> _Basis:
        return model.ref.id, session.ward, self.memories.stamp(tx, session, model)

    def _latest(
        self, tx: Transaction, session: Session, model: ServedModel, keep: bool
    ) -> tuple[Progress, bool]:
        """Also whether it is catching up."""
        cached = self._cached(tx, session, model)
        if cached and keep and not cached.has_checkpoint:
            self.memories.opening(tx, session, model, keep)
        if cached and (advanced := _advance(tx, session, model, cached)):
            progress, last_key = advanced
        else:
            opening, setting = self.memories.opening(tx, session, model, keep), setting_of(tx, session, model)
            progress = setting.around(model.engine, opening.progress).after(
                model.engine, episodes_of(tx, session)
            )
            last_key = setting.signals.last_key
            if opening.catching_up:
                if session.is_open or keep:
                    tx.after_commit(lambda: self.catch_up.request(session.key, model))
                return progress, True
        settled_at = min(tx.now, session.present(tx.now)) - _UNSETTLED_FOR
        progress = progress.until(model.engine, settled_at - session.started_at)
        has_checkpoint = keep or bool(cached and cached.has_checkpoint)
        latest = _Cached(
            self._basis(tx, session, model), session.revision, progress, has_checkpoint, last_key, settled_at
        )
        # A transaction that rolls back must leave no state behind, as its revision will be used again.
        tx.after_commit(lambda: self._keep(session, latest))
        return progress, False

    def _keep(self, session: Session, latest: _Cached) -> None:
        with self._sessions_lock:
            cached = self._sessions.get(session.key)
            if not session.is_open:
                self._sessions.pop(session.key, None)
            elif cached is None or cached.revision <= latest.revision:
                self._sessions[session.key] = latest


def _advance(
    tx: Transaction, session: Session, model: ServedModel, cached: _Cached
) -> tuple[Progress, int] | None:
    """The cached state with what has come since, and its context's last key. None if it needs a replay."""
    if not session.rewritten_revision <= cached.revision <= session.revision:
        return None
    if cached.revision == session.revision:
        return cached.progress, cached.last_key
    only_episodes = session.revision - cached.revision == len(session.just_recorded)
    kinds = {} if only_episodes else model.kinds
    signals, last_key = signals_added(tx, session, kinds, cached.last_key, cached.settled_at)
    episodes = episodes_of(tx, session, cached.revision)
    if not cached.progress.takes_in_order(episodes, signals):
        return None
    return cached.progress.told(signals).after(model.engine, episodes), last_key
