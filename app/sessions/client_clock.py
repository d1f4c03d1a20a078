"""Notices a client whose clock is wrong. No time that it sent is changed.

A slow clock makes a live burst look like history. What tells it from a backlog is the pace: its onsets
arrive one by one as far apart as they happened, each late by the same amount.
"""

from typing import NamedTuple

from app.access.caller import Caller
from app.clock import MINUTE, SECOND
from app.db import Transaction
from app.sessions import store
from app.sessions.store import Session

_ON_TIME = 15 * SECOND
_WORTH_A_WARNING = MINUTE
_FEWEST_ONSETS = 3
_SHORTEST_RUN = 4 * SECOND
_LEAST_SLACK, _MOST_SLACK = 1500, 5 * SECOND  # many clients round to whole seconds
_ADVICE = "Set the client's clock, or leave out `at` for an onset that is happening now."


class _Run(NamedTuple):
    """Onsets that came in separate requests, equally late."""

    late_by: int
    since: int
    onsets: int = 1


def note_arrival(tx: Transaction, caller: Caller, session: Session) -> None:
    """Call it after a request's episodes are recorded, and before the session is judged."""
    if (late_by := _lateness(tx, caller, session)) is None:
        return
    run, lag = None, 0
    if late_by > _ON_TIME:
        run = _extended(_Run(*session.late_run) if session.late_run else None, late_by, tx.now)
        in_order = (session.last_episode_at or 0) <= tx.now - late_by
        if in_order and run.onsets >= _FEWEST_ONSETS and tx.now - run.since >= _SHORTEST_RUN:
            lag = late_by
        elif late_by >= session.clock_lag - _MOST_SLACK:  # a slow client can have a backlog too
            lag = min(session.clock_lag, late_by)
    if run or session.late_run:
        store.change(tx, session, late_run=run and list(run), clock_lag=lag)


def warning(tx: Transaction, caller: Caller, session: Session) -> str | None:
    if standing := standing_warning(session, tx.now):
        return standing
    if (late_by := _lateness(tx, caller, session) or 0) > _WORTH_A_WARNING:
        return (
            f"This onset is {_about(late_by)} old, and was judged as past. If it has only just "
            f"happened, the client's clock is slow. {_ADVICE}"
        )
    return None


def standing_warning(session: Session, now: int) -> str | None:
    """What holds whether or not the request brings an onset."""
    if not session.is_open:
        return None
    if session.clock_lag:
        return (
            f"The clock of this session's client seems {_about(session.clock_lag)} slow. Its onsets are "
            f"judged as live, but stored at the times that it gives. {_ADVICE}"
        )
    ahead = max(session.started_at, session.last_episode_at or 0) - now
    if ahead > _ON_TIME:
        return f"An entry is {_about(ahead)} in the future, so a client's clock seems fast. {_ADVICE}"
    return None


def _lateness(tx: Transaction, caller: Caller, session: Session) -> int | None:
    """Of the latest moment that this request reports."""
    if not session.is_open or not session.just_recorded:
        return None
    latest = max(episode.end_ms or episode.start_ms for episode in session.just_recorded)
    late_by = tx.now - session.started_at - latest
    if caller.cookie_hash is not None:  # the web recorder takes the server's time, so this is no slow clock
        return 0 if late_by < max(session.clock_lag, _ON_TIME) else None
    return late_by


def _extended(run: _Run | None, late_by: int, now: int) -> _Run:
    if run is not None:
        slack = min(max((now - run.since) // 5, _LEAST_SLACK), _MOST_SLACK)
        if abs(late_by - run.late_by) <= slack:
            return run._replace(onsets=run.onsets + 1)
    return _Run(late_by, now)


def _about(milliseconds: int) -> str:
    if milliseconds < 2 * MINUTE:
        return f"{round(milliseconds / SECOND)} seconds"
    return f"{round(milliseconds / MINUTE):,} minutes"
