"""Keeps each open session's recursive state. It is only a cache: the episode table is the truth."""

import threading
from typing import NamedTuple

from cachetools import LRUCache

from app.db import Transaction
from app.forecasts.memories import Memories, Stamp
from app.forecasts.outlook import Outlook, Progress, ServedModel
from app.models import registry
from app.models.reference import ModelRef
from app.sessions.history import episodes_of
from app.sessions.store import Session
from inference.online.build import build_engine

_CACHED_MODELS = 3
_CACHED_SESSIONS = 2000


class _Cached(NamedTuple):
    basis: tuple[str, Stamp]  # the model, and the earlier sessions that it has learned from
    revision: int
    progress: Progress


class Forecaster:
    def __init__(self) -> None:
        self._models: LRUCache[str, ServedModel] = LRUCache(_CACHED_MODELS)
        self._sessions: LRUCache[int, _Cached] = LRUCache(_CACHED_SESSIONS)
        self.memories = Memories()
        self._models_lock = threading.Lock()
        self._sessions_lock = threading.Lock()

    def model(self, tx: Transaction, model_id: str) -> ServedModel:
        with self._models_lock:
            if model_id not in self._models:
                stored = registry.get_model(tx, model_id)
                ref = ModelRef(id=stored.id, family=stored.family, source=stored.source)
                self._models[model_id] = ServedModel(ref, build_engine(registry.load_posterior(tx, model_id)))
            return self._models[model_id]

    def outlook(
        self, tx: Transaction, session: Session, model_id: str, stale_after: int, at: int | None = None
    ) -> Outlook:
        """The session at `at`, or at present."""
        model = self.model(tx, model_id)
        moment = session.present(tx.now) if at is None else at
        if session.last_episode_at is not None and moment < session.last_episode_at:
            earlier = [e for e in episodes_of(tx, session) if e.start_ms <= moment - session.started_at]
            progress = self._opening(tx, session, model).after(model.engine, earlier)
            return Outlook(session, model, progress, moment, stale=False, in_episode=False)
        stale = moment - session.observed_until >= stale_after if session.is_open else at is None
        return Outlook(session, model, self._latest(tx, session, model), moment, stale, session.in_episode)

    def _opening(self, tx: Transaction, session: Session, model: ServedModel) -> Progress:
        """The state before the session's first episode."""
        return Progress(model.engine.start(self.memories.before(tx, session, model), session.id))

    def _latest(self, tx: Transaction, session: Session, model: ServedModel) -> Progress:
        basis = (model.ref.id, self.memories.stamp(tx, session, model))
        with self._sessions_lock:
            cached = self._sessions.get(session.key)
        if (
            not cached
            or cached.basis != basis
            or not session.rewritten_revision <= cached.revision <= session.revision
        ):
            progress = self._opening(tx, session, model).after(model.engine, episodes_of(tx, session))
        elif cached.revision < session.revision:
            progress = cached.progress.after(model.engine, episodes_of(tx, session, cached.revision))
        else:
            progress = cached.progress
        # A transaction that rolls back must leave no state behind, as its revision will be used again.
        latest = _Cached(basis, session.revision, progress)
        tx.after_commit(lambda: self._keep(session, latest))
        return progress

    def _keep(self, session: Session, latest: _Cached) -> None:
        with self._sessions_lock:
            cached = self._sessions.get(session.key)
            if not session.is_open:
                self._sessions.pop(session.key, None)
            elif cached is None or cached.revision <= latest.revision:
                self._sessions[session.key] = latest
