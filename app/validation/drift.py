"""Compares the last weeks' forecasts with what then happened."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable
from typing import Literal

import numpy as np
from pydantic import BaseModel, Field
from sqlalchemy import func, select

from app.audit.tables import audit_log
from app.clock import DAY
from app.db import Database, Transaction
from app.http.fields import TimeOut
from app.models import registry
from app.models.exposure import Basis, Exposure, exposure_of
from app.sessions import store
from app.sessions.store import Session
from app.sessions.tables import COUNTED, sessions
from app.validation.pacing import OutOfTime
from app.validation.subject import BASIS_NOTES, SERVING_LOOK_BACK, load_with_past
from inference.evaluation.calibration import Agreement, agreement
from inference.evaluation.windows import WindowRule, Windows, forecast_windows
from inference.families import FAMILIES
from inference.online.build import build_engine

_WEEK = 7 * DAY
_HORIZON_MIN = 5.0
_RULE = WindowRule(horizons=(_HORIZON_MIN,), counts=False)
_LIKELY = 0.5
_MOST_EPISODES = 200_000
_WITH_A_DATE = (COUNTED, sessions.c.start_known, sessions.c.ended_at > sessions.c.started_at)


class Period(BaseModel):
    start: TimeOut
    end: TimeOut
    sessions: int = 0
    forecast: float | None = Field(default=None, description="The mean forecast probability of an onset.")
    observed: float | None = Field(default=None, description="The share of windows that had one.")
    margin: float | None = Field(default=None, description="The gap that chance explains. Null if too few.")
    off: bool = False


class Drift(BaseModel):
    status: Literal["ok", "drift", "not_available"]
    message: str
    horizon_min: float = _HORIZON_MIN
    basis: Basis | None = None
    basis_note: str | None = None
    overall: Period | None = None
    weeks: list[Period] = []


def check_drift(db: Database, weeks: int, pace: Callable[[], None]) -> Drift:
    """The weeks count back from the latest ended session. Raises OutOfTime if they hold too much."""
    with db.read() as tx:
        end = tx.scalar(select(func.max(sessions.c.ended_at)).where(*_WITH_A_DATE))
        if end is None:
            return Drift(status="not_available", message="There are no ended sessions with a date yet.")
        start = end - weeks * _WEEK
        recent = store.find(tx, *_WITH_A_DATE, sessions.c.ended_at > start)
    if sum(session.stored_episodes for session in recent) > _MOST_EPISODES:
        raise OutOfTime
    windows, exposure = _forecasts_as_made(db, recent, start, pace)
    if not len(windows):
        return Drift(status="not_available", message=f"No recent session lasts {2 * _HORIZON_MIN:g} minutes.")
    ended_at = {session.id: session.ended_at for session in recent}
    times = np.array([ended_at[session_id] for session_id in windows["session"]])
    by_week = [
        _period(windows[(times > first) & (times <= first + _WEEK)], first, first + _WEEK, weeks)
        for first in range(start, end, _WEEK)
    ]
    overall = _period(windows, start, end, weeks)
    status, message = _judge(windows, overall, by_week[-1], weeks)
    basis = exposure.basis(set(windows["session"]))
    return Drift(
        status=status,
        message=message,
        basis=basis,
        basis_note=BASIS_NOTES[basis],
        overall=overall,
        weeks=by_week,
    )


def _forecasts_as_made(
    db: Database, recent: list[Session], start: int, pace: Callable[[], None]
) -> tuple[Windows, Exposure]:
    """Judging by today's model would hide drift, since a nightly refresh has already seen these weeks."""
    with db.read() as tx:
        by_model = _by_serving_model(tx, recent)
    parts, seen, maybe_seen = [], set[str](), set[str]()
    for model_id, served in by_model.items():
        with db.read() as tx:
            posterior = registry.load_posterior(tx, model_id)
            exposure = exposure_of(tx, registry.get_model(tx, model_id))
        engine, ids = build_engine(posterior), {session.id for session in served}
        keys = [session.key for session in served]
        cohort = load_with_past(
            db,
            sessions.c.ended_at > start,
            sessions.c.key.between(min(keys), max(keys)),
            look_back=None if engine.remembers_patients else SERVING_LOOK_BACK,
            context=FAMILIES[posterior.family].uses_context,
        )
        parts.append(forecast_windows(engine, cohort, ids, _RULE, lambda _: pace()))
        seen |= exposure.seen & ids
        maybe_seen |= exposure.maybe_seen & ids
    return np.concatenate(parts), Exposure(frozenset(seen), frozenset(maybe_seen))


def _by_serving_model(tx: Transaction, recent: list[Session]) -> dict[str, list[Session]]:
    """A session recorded here goes to the model active when it began, and an imported one to today's."""
    log = select(*audit_log.c["at", "subject"]).filter_by(action="model.activated").order_by(audit_log.c.id)
    activations = tx.execute(log).all()
    times, served = (
        [row.at for row in activations],
        [registry.PUBLISHED, *(row.subject for row in activations)],
    )
    active = registry.active_model_id(tx)
    by_model = defaultdict(list)
    for session in recent:
        live = session.import_id is None
        by_model[served[bisect_right(times, session.started_at)] if live else active].append(session)
    return by_model


def _period(windows: Windows, start: int, end: int, weeks: int) -> Period:
    if not len(windows):
        return Period(start=start, end=end)
    found = _agreement(windows, weeks)
    figures = {name: getattr(found, name) for name in ("sessions", "forecast", "observed", "margin", "off")}
    return Period(start=start, end=end, **figures)


def _agreement(windows: Windows, weeks: int) -> Agreement:
    return agreement(windows, comparisons=weeks + 2)


def _judge(
    windows: Windows, overall: Period, latest: Period, weeks: int
) -> tuple[Literal["ok", "drift", "not_available"], str]:
    span = f"the last {weeks} weeks" if weeks > 1 else "the last week"
    if overall.margin is None:
        return "not_available", f"There are too few sessions in {span} to judge drift: {overall.sessions}."
    # Too high in bursts and too low between them would cancel out in the totals.
    likely = windows[windows["p_onset"] >= _LIKELY]
    checks: list[tuple[str, Period | Agreement]] = [("In the last week", latest), (f"In {span}", overall)]
    if len(likely):
        checks.append((f"At moments of high risk in {span}", _agreement(likely, weeks)))
    for when, check in checks:
        if check.off:
            advice = "Check whether recording has changed, and consider a refresh."
            return "drift", f"{when}, {_describe(check)}. {advice}"
    return "ok", f"No sign of drift. In {span}, {_describe(overall)}."


def _describe(check: Period | Agreement) -> str:
    return (
        f"an onset followed within {_HORIZON_MIN:g} minutes {check.observed:.0%} of the time, "
        f"and the forecasts said {check.forecast:.0%}"
    )
