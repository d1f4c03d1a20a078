"""The policy as a pure function of alert, forecast and time. The service and the backtest both call it."""

from bisect import bisect_left
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from app.alerts.policy import Level, Policy, Rule, rank
from app.clock import SECOND
from inference.online.engine import Engine, State
from inference.onsets import MS_PER_MINUTE, Behavior

# A rule's measure at a time in milliseconds, if no onset comes first.
Reader = Callable[[Rule, int], float]

_LOOKAHEAD_S = 60


class Risk(NamedTuple):
    level: Level | None = None
    below_since: int | None = None


class Verdict(NamedTuple):
    risk: Risk
    cause: Rule | None  # the rule behind a new level
    next_at: int  # when to judge again, unless an episode comes first


def forecast_reader(engine: Engine, state: State, started_at: int = 0, not_before: int = 0) -> Reader:
    @cache
    def value(measure: str, statistic: str, horizon: float, behavior: Behavior | None, at: int) -> float:
        minutes = (at - started_at) / MS_PER_MINUTE
        if measure == "count":
            return float(getattr(engine.forecast(state, minutes, [horizon]).horizons[0].count, statistic))
        if statistic == "median":
            return engine.median_p_onset(state, minutes, horizon, behavior)
        if behavior is not None and engine.tells_behaviors_apart:
            by_behavior = engine.forecast(state, minutes, [horizon]).horizons[0].p_behavior
            assert by_behavior
            return by_behavior[behavior].mean
        return engine.risk(state, minutes, horizon)[1].mean

    return lambda rule, at: value(
        rule.measure, rule.statistic, rule.horizon_min, rule.behavior, max(at, not_before)
    )


def judge_risk(risk: Risk, policy: Policy, read: Reader, now: int, in_episode: bool = False) -> Verdict:
    """A level rises at once. It falls once no rule has held it for `clear_after_s`, never mid-episode."""
    clear_after = round(policy.clear_after_s * SECOND)
    cause = _raising(policy, read, now, risk.level)
    if cause is not None:
        risk = Risk(cause.level)
    elif risk.level is None or in_episode or _holding(policy, read, now, risk.level):
        risk = Risk(risk.level)
    elif now - (below_since := now if risk.below_since is None else risk.below_since) < clear_after:
        risk = Risk(risk.level, below_since)
    else:
        lower = (r for r in policy.rules if rank(r.level) < rank(risk.level) and _holds(r, read(r, now)))
        cause = _highest(list(lower))
        risk = Risk(cause.level if cause else None)

    next_at = _next_crossing(policy, read, now, risk.level)
    if risk.below_since is not None:
        next_at = min(next_at, risk.below_since + clear_after)
    return Verdict(risk, cause, next_at)


def carried_rule(level: Level | None, policy: Policy, read: Reader, now: int) -> Rule | None:
    """The highest rule that still holds `level`, or a lower one, when an alert passes to another session."""
    return _highest([r for r in policy.rules if rank(r.level) <= rank(level) and _holds(r, read(r, now))])


def reached(policy: Policy, read: Reader, at: int) -> Level | None:
    """The level that the forecast at `at` would raise by itself."""
    rule = _raising(policy, read, at, None)
    return rule.level if rule else None


def _holds(rule: Rule, value: float) -> bool:
    return value > rule.clear_at or value >= rule.raise_at


def _holding(policy: Policy, read: Reader, at: int, level: Level | None) -> bool:
    return any(_holds(rule, read(rule, at)) for rule in policy.rules if rule.level == level)


def _raising(policy: Policy, read: Reader, at: int, level: Level | None) -> Rule | None:
    return _highest([r for r in policy.rules if rank(r.level) > rank(level) and read(r, at) >= r.raise_at])


def _highest(rules: list[Rule]) -> Rule | None:
    return max(rules, key=lambda rule: rank(rule.level), default=None)


def _next_crossing(policy: Policy, read: Reader, now: int, level: Level | None) -> int:
    """The first second at which a threshold that matters is crossed. Between onsets, risk moves one way."""
    held = _holding(policy, read, now, level)

    def crossed(seconds: int) -> bool:
        at = now + seconds * SECOND
        return _holding(policy, read, at, level) != held or _raising(policy, read, at, level) is not None

    if not crossed(_LOOKAHEAD_S):
        return now + _LOOKAHEAD_S * SECOND
    return now + bisect_left(range(_LOOKAHEAD_S), True, lo=1, key=crossed) * SECOND
