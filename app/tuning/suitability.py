"""Warns of rules that would never fire, or never clear, under the active model."""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import accumulate

from sqlalchemy import select

from app.alerts.policy import Policy, Rule
from app.alerts.risk import forecast_reader
from app.clock import DAY
from app.db import Database
from app.forecasts.catching_up import giving_way
from app.models import registry
from app.services import Services
from app.sessions.tables import COUNTED, sessions
from app.tuning.wording import counted, share, span
from app.validation.pacing import OutOfTime
from app.validation.replay import to_ms
from app.validation.subject import load_with_past
from inference.cohort import Cohort, ObservedSession
from inference.evaluation.replay import happenings, opening_states, states_at
from inference.online.engine import Engine, State

_LATEST_SESSIONS = 200
_MOST_EPISODES = 10_000
_LOOK_BACK = 7 * DAY
_LONGEST_S = 4
_FEWEST_ONSETS = 20
_PLACES_IN_A_SESSION = (0.125, 0.375, 0.625, 0.875)
_HARDLY_CLEARS_FROM = 0.9
# Without sessions to go by, a new patient's quiet shift and a minute of onsets stand for the extremes.
_QUIET_MINUTES = (1, 60, 480)
_BURST_MINUTES = [step / 30 for step in range(1, 31)]


@dataclass
class _Seen:
    """What one rule's measure has been. The search for `highest` stops once the rule has fired."""

    rule: Rule
    highest: float = 0.0
    held: list[bool] = field(default_factory=list)


def policy_warnings(
    services: Services, ward: str, policy: Policy, patient_id: str | None = None
) -> list[str]:
    """Judged on the latest sessions of the ward or the patient, or else on the model alone."""
    with services.db.read() as tx:
        engine = services.forecaster.model(tx, registry.active_model_id(tx)).engine
    seen, covered = [_Seen(rule) for rule in policy.rules], list[ObservedSession]()
    latest = _latest(services.db, ward, patient_id)
    give_way, deadline = giving_way(services.db), time.monotonic() + _LONGEST_S
    with suppress(OutOfTime):
        for session, opening in opening_states(engine, latest, {s.session_id for s in latest}):
            give_way()
            _watch(engine, opening, session, seen, deadline)
            covered.append(session)
    if sum(len(session.onsets) for session in covered) < _FEWEST_ONSETS:
        return [warning for rule in policy.rules for warning in _from_the_model(engine, rule)]
    return [warning for one in seen for warning in _from_the_past(one, covered)]


def _latest(db: Database, ward: str, patient_id: str | None) -> Cohort:
    whose = [COUNTED, sessions.c.ward == ward, sessions.c.ended_at > sessions.c.started_at]
    whose += [] if patient_id is None else [sessions.c.patient_id == patient_id]
    query = select(*sessions.c["key", "stored_episodes"]).where(*whose).order_by(sessions.c.started_at.desc())
    with db.read() as tx:
        rows = tx.execute(query.limit(_LATEST_SESSIONS)).all()
    totals = accumulate(row.stored_episodes for row in rows)
    keys = [row.key for row, total in zip(rows, totals, strict=True) if total <= _MOST_EPISODES]
    return load_with_past(db, sessions.c.key.in_(keys), look_back=_LOOK_BACK)


def _watch(
    engine: Engine, opening: State, session: ObservedSession, seen: list[_Seen], deadline: float
) -> None:
    """Risk peaks at the start or just after something happens. Even steps show where it usually is."""
    even = {place * session.duration for place in _PLACES_IN_A_SESSION}
    times = sorted({0.0, *even, *(at for at, _ in happenings(engine, session))})
    for at, state in zip(times, states_at(engine, opening, session, times), strict=True):
        read = forecast_reader(engine, state)
        for one in seen:
            if time.monotonic() > deadline:
                raise OutOfTime
            if at in even or one.highest < one.rule.raise_at:
                value = read(one.rule, to_ms(at) + 1)  # never before the onset, whatever the rounding
                one.highest = max(one.highest, value)
                if at in even:
                    one.held.append(value > one.rule.clear_at)


def _from_the_past(seen: _Seen, covered: Cohort) -> Iterator[str]:
    rule, held = seen.rule, sum(seen.held) / len(seen.held)
    past = f"in {counted(len(covered), 'recent session')}"
    if seen.highest < rule.raise_at:
        onsets = sum(len(session.onsets) for session in covered)
        yield (
            f"{_name(rule)} would never have fired under the active model: {past} with {onsets:,} onsets, "
            f"the forecast reached {_amount(rule, seen.highest)} at most."
        )
    elif held >= _HARDLY_CLEARS_FROM:
        yield (
            f"{_name(rule)} would {'never' if held == 1 else 'hardly ever'} have cleared under the active "
            f"model: {past}, the forecast was above {_amount(rule, rule.clear_at)} for {share(held)} of "
            "the time."
        )


def _from_the_model(engine: Engine, rule: Rule) -> Iterator[str]:
    state = engine.start(engine.first_memory(""), "")
    quiet = [forecast_reader(engine, state)(rule, to_ms(at)) for at in _QUIET_MINUTES]
    for at in _BURST_MINUTES:
        state = engine.observe(state, at, rule.behavior or "SIB")
    highest = max(forecast_reader(engine, state)(rule, to_ms(_BURST_MINUTES[-1])), *quiet)
    if highest < rule.raise_at:
        yield (
            f"{_name(rule)} would never fire under the active model: even {len(_BURST_MINUTES)} onsets in a "
            f"minute take the forecast only to {_amount(rule, highest)}."
        )
    elif min(quiet) > rule.clear_at:
        yield (
            f"{_name(rule)} would never clear under the active model: after {span(_QUIET_MINUTES[-1])} "
            f"without an onset, the forecast is still {_amount(rule, quiet[-1])}."
        )


def _name(rule: Rule) -> str:
    return f"The {rule.level} rule ({_amount(rule, rule.raise_at)} within {span(rule.horizon_min)})"


def _amount(rule: Rule, value: float) -> str:
    return f"{round(value, 1):,g} onsets" if rule.measure == "count" else f"{100 * value:.3g}%"
