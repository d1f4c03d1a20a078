"""Plays one past session through the policy function that the live service judges by."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from sqlalchemy import select

from app.alerts.policy import Level, Policy, Rule
from app.alerts.risk import Reader, Risk, carried_rule, forecast_reader, judge_risk
from app.clock import MINUTE
from app.db import Database
from app.sessions.recording import WAS_HELD
from app.sessions.tables import episodes, sessions
from inference.cohort import ObservedSession
from inference.context import Signal
from inference.evaluation.replay import advance, happenings
from inference.online.engine import Engine, State
from inference.online.situated import SituatedEngine
from inference.onsets import MS_PER_MINUTE, Behavior

_SESSIONS_PER_READ = 200
# The hour's curve is smooth, so between two moments this close, risk never bulges by a tenth over both.
_SMOOTH_MS = 30 * MINUTE
_WELL_BELOW = 0.9

# When an observer's button went down and came up. All times here are milliseconds since the session's start.
Hold = tuple[int, int]


class Change(NamedTuple):
    """`level` is None when the alert resolves. `carried` is what the session before had left up."""

    at: int
    level: Level | None
    cause: Rule | None
    carried: Level | None = None


class _Stretch(NamedTuple):
    """From one thing that happened to the next. Within it, only time moves the forecast."""

    start: int
    end: int
    read: Reader
    in_episode: bool
    follows_hour: bool


def to_ms(minutes: float) -> int:
    return round(minutes * MS_PER_MINUTE)


def load_holds(db: Database, session_ids: Sequence[str]) -> dict[str, list[Hold]]:
    """The episodes that were posted as ongoing, by session id. Many short reads never hold up recording."""
    query = (
        select(*sessions.c["id", "started_at", "ended_at"], *episodes.c["at", "ended_at"])
        .join_from(sessions, episodes)
        .where(WAS_HELD, episodes.c.retracted_at.is_(None))
    )
    holds = defaultdict(list)
    for first in range(0, len(session_ids), _SESSIONS_PER_READ):
        with db.read() as tx:
            rows = tx.execute(query.where(sessions.c.id.in_(session_ids[first : first + _SESSIONS_PER_READ])))
            for session_id, start, end, down, up in rows:
                holds[session_id].append((down - start, (end if up is None else up) - start))
    return holds


def replay_session(
    engine: Engine,
    opening: State,
    session: ObservedSession,
    policies: Sequence[Policy],
    holds: Sequence[Hold] = (),
    pace: Callable[[], None] | None = None,
    carried: Sequence[Level | None] = (),
) -> list[list[Change]]:
    """The changes of alert level under each policy. Policies share forecasts, so a sweep is cheap.

    `carried` has, for each policy, the level at which the session that this one continues ended.
    """
    risks = [Risk() for _ in policies]
    inherited = dict(enumerate(carried))
    changes: list[list[Change]] = [[] for _ in policies]
    for stretch in _stretches(engine, opening, session, holds):
        for number, policy in enumerate(policies):
            holding = None
            if level := inherited.pop(number, None):
                holding = carried_rule(level, policy, stretch.read, stretch.start)
            risks[number] = _follow(risks[number], holding, policy, stretch, changes[number], pace)
    return changes


def level_at(changes: Sequence[Change], at: int) -> Level | None:
    return next((change.level for change in reversed(changes) if change.at <= at), None)


def _stretches(
    engine: Engine, state: State, session: ObservedSession, holds: Sequence[Hold]
) -> Iterator[_Stretch]:
    steps: dict[int, list[Behavior | Signal]] = defaultdict(list)
    for minute, what in happenings(engine, session):
        steps[to_ms(minute)].append(what)
    presses: dict[int, int] = defaultdict(int)
    for down, up in holds:
        presses[down] += 1
        presses[up] -= 1
    duration = to_ms(session.duration)
    moments = sorted(at for at in {*steps, *presses, *_lapses(engine, session)} if at <= duration)
    follows_hour = isinstance(engine, SituatedEngine) and session.started_at_ms is not None
    buttons_down = 0
    # The service judges a session when it opens, before even an onset at 0.
    yield _Stretch(
        0, moments[0] if moments else duration, forecast_reader(engine, state), False, follows_hour
    )
    for at, following in zip(moments, [*moments[1:], duration], strict=False):
        for what in steps.get(at, ()):
            state = advance(engine, state, at / MS_PER_MINUTE, what)
        buttons_down += presses.get(at, 0)
        yield _Stretch(at, following, forecast_reader(engine, state), buttons_down > 0, follows_hour)


def _lapses(engine: Engine, session: ObservedSession) -> Iterator[int]:
    """When a state ends or a level expires, with no newer one in its place."""
    kinds = engine.kinds if isinstance(engine, SituatedEngine) else {}
    replaced_at: dict[str, int] = {}
    for at, name, until, _ in reversed(session.context.signals):
        if name in kinds and until is not None and 0 < until <= replaced_at.get(name, until):
            yield until
        replaced_at[name] = at


def _follow(
    risk: Risk,
    holding: Rule | None,
    policy: Policy,
    stretch: _Stretch,
    changes: list[Change],
    pace: Callable[[], None] | None,
) -> Risk:
    """`holding` is the rule that keeps up a level from the session before."""
    now = stretch.start
    while now <= stretch.end:
        if pace:
            pace()
        before = risk.level
        risk, cause, next_at = judge_risk(
            Risk(holding.level) if holding else risk, policy, stretch.read, now, stretch.in_episode
        )
        if risk.level != before:
            changes.append(Change(now, risk.level, cause or holding, holding.level if holding else None))
        holding = None
        if risk.level is None and next_at <= stretch.end:
            if stretch.follows_hour:
                next_at = max(next_at, _calm_until(policy, stretch, now))
            elif _stays_calm(policy, stretch):
                break
        now = next_at
    return risk


def _stays_calm(policy: Policy, stretch: _Stretch) -> bool:
    """Without the hour, risk moves one way, so calm now and at the end means calm throughout."""
    return judge_risk(Risk(), policy, stretch.read, stretch.end).risk.level is None


def _calm_until(policy: Policy, stretch: _Stretch, now: int) -> int:
    """How far the minute-by-minute checks can be skipped. All policies read the same moments."""

    def well_below(at: int) -> bool:
        return all(stretch.read(rule, at) < _WELL_BELOW * rule.raise_at for rule in policy.rules)

    if not well_below(now):
        return now
    for mark in range(now - (now - stretch.start) % _SMOOTH_MS, stretch.end, _SMOOTH_MS):
        # Just before the end, where a state that ends there still holds.
        if not well_below(min(mark + _SMOOTH_MS, stretch.end - 1)):
            return mark
    return stretch.end + 1
