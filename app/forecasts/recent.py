"""Each open session's latest outlook, so that an answer, the feed and the board share one forecast."""

import threading
from collections.abc import Hashable
from dataclasses import replace
from typing import NamedTuple

from cachetools import TTLCache

from app.clock import SECOND
from app.db import Transaction
from app.forecasts.outlook import Outlook
from app.sessions.store import Session

# Risk decays without any entry, so a forecast is made again at this age.
FORECAST_LASTS = 10 * SECOND
# Another thread can have read the clock later and finished first. More than this is a clock gone back.
_OVERTAKEN_BY = SECOND
_MOST_SESSIONS = 2000
_FORGOTTEN_AFTER_S = 60


class _Kept(NamedTuple):
    basis: Hashable
    outlook: Outlook


def basis_of(session: Session, now: int, model_id: str, stale_after: int, focus: Hashable) -> Hashable:
    """Everything but the time that an open session's forecast depends on. Any replica can tell it."""
    entries = (session.revision, session.past_revision, session.clock_lag, session.in_episode)
    stale = now - session.observed_until >= stale_after
    return model_id, focus, session.ward, session.is_open, session.counts, stale, *entries


class RecentOutlooks:
    def __init__(self) -> None:
        self._kept: TTLCache[int, _Kept] = TTLCache(_MOST_SESSIONS, _FORGOTTEN_AFTER_S)
        self._lock = threading.Lock()

    def keep(self, tx: Transaction, outlook: Outlook, basis: Hashable) -> None:
        # The revision of a transaction that rolls back will be used again.
        tx.after_commit(lambda: self._put(outlook, basis))

    def find(self, session: Session, now: int, basis: Hashable) -> Outlook | None:
        """None if anything but the time has changed. An old outlook is brought up to `now`."""
        with self._lock:
            kept = self._kept.get(session.key)
            if kept is None or kept.basis != basis or kept.outlook.made_at - now > _OVERTAKEN_BY:
                return None
            if not _is_fresh(kept.outlook, now):
                kept = self._kept[session.key] = _Kept(basis, _brought_up(kept.outlook, now))
        return kept.outlook.with_session(session)

    def _put(self, outlook: Outlook, basis: Hashable) -> None:
        with self._lock:
            if outlook.session.is_open and not outlook.catching_up:
                self._kept[outlook.session.key] = _Kept(basis, outlook)
            else:
                self._kept.pop(outlook.session.key, None)


def _is_fresh(outlook: Outlook, now: int) -> bool:
    """Context from a tablet whose clock is a little ahead counts from its own moment."""
    session, waiting = outlook.session, outlook.progress.waiting
    context_due = waiting and session.started_at + waiting[0].at_ms <= session.present(now)
    return now - outlook.made_at < FORECAST_LASTS and not context_due


def _brought_up(outlook: Outlook, now: int) -> Outlook:
    at = outlook.session.present(now)
    progress = outlook.progress.until(outlook.model.engine, at - outlook.session.started_at)
    return replace(outlook, progress=progress, at=at, made_at=now)
