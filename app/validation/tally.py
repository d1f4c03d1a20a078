"""Counts what the alerts of replayed sessions would have meant for staff."""

import statistics
from bisect import bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from pydantic import BaseModel, Field

from app.alerts.policy import Level, Policy, Rule, rank
from app.clock import HOUR, SECOND
from app.validation.replay import Change, to_ms
from inference.cohort import Cohort, ObservedSession


class LevelFigures(BaseModel):
    raises: int = Field(description="Times that the alert reached this level or a higher one from below.")
    alerts_per_hour: float
    ppv: float | None = Field(description="Share of raises followed by an onset within the rule's horizon.")
    onsets_covered: float | None = Field(description="Share that came with this level or higher already up.")
    time_in_alert: float
    lead_time_s: float | None = Field(description="Median time from a raise to the onset that followed it.")
    not_available: dict[str, str] = Field(description="Why a figure is null.")


@dataclass
class Tally:
    """Of one level. `leads` has the wait for each raise that an onset followed in time.

    `warned` has the places, among one session's onsets, of those that were covered.
    """

    observed_ms: int = 0
    alert_ms: int = 0
    onsets: int = 0
    covered: int = 0
    raises: int = 0
    leads: list[int] = field(default_factory=list)
    warned: list[range] = field(default_factory=list)


def successors_in(cohort: Cohort) -> dict[str, ObservedSession]:
    """By a session's id, the one that continues it."""
    return {session.continued.session_id: session for session in cohort if session.continued}


def tally_session(
    session: ObservedSession,
    changes: Sequence[Change],
    policy: Policy,
    level: Level,
    successors: Mapping[str, ObservedSession] | None = None,
) -> Tally:
    """With `successors`, the onset that follows a raise may come in a session that continues this one."""
    onsets, duration = [to_ms(at) for at in session.onsets.tolist()], to_ms(session.duration)
    tally = Tally(observed_ms=duration, onsets=len(onsets))
    rules = [rule for rule in policy.rules if rule.level == level]
    was_up = False
    for change, until in zip(changes, [*(c.at for c in changes[1:]), duration], strict=False):
        is_up = rank(change.level) >= rank(level)
        if is_up:
            tally.alert_ms += until - change.at
            tally.warned.append(range(bisect_right(onsets, change.at), bisect_right(onsets, until)))
            tally.covered += len(tally.warned[-1])
        if is_up and not was_up and rank(change.carried) < rank(level) and rules:
            tally.raises += 1
            rule = change.cause if change.cause in rules else max(rules, key=lambda r: r.horizon_min)
            tally.leads += _lead(session, change.at, rule, successors or {})
        was_up = is_up
    return tally


def _lead(
    session: ObservedSession, raised_at: int, rule: Rule, successors: Mapping[str, ObservedSession]
) -> list[int]:
    """The wait for the first onset that the rule is about, if one came within its horizon."""
    longest = to_ms(rule.horizon_min)
    for place in range(bisect_right(session.onsets, raised_at, key=to_ms), len(session.onsets)):
        if rule.behavior in (None, session.behaviors[place]):
            wait = to_ms(session.onsets[place]) - raised_at
            return [wait] if wait <= longest else []
    later = successors.get(session.session_id)
    if later is None or to_ms(later.elapsed) > raised_at + longest:
        return []
    return _lead(later, raised_at - to_ms(later.elapsed), rule, successors)


def summarize_level(tallies: Iterable[Tally]) -> LevelFigures:
    total = Tally()
    for tally in tallies:
        total.observed_ms += tally.observed_ms
        total.alert_ms += tally.alert_ms
        total.onsets += tally.onsets
        total.covered += tally.covered
        total.raises += tally.raises
        total.leads += tally.leads
    reasons = {}
    if not total.raises:
        reasons["ppv"] = reasons["lead_time_s"] = "the level was never raised"
    elif not total.leads:
        reasons["lead_time_s"] = "no raise was followed by an onset"
    if not total.onsets:
        reasons["onsets_covered"] = "there were no onsets"
    return LevelFigures(
        raises=total.raises,
        alerts_per_hour=total.raises / (total.observed_ms / HOUR),
        ppv=len(total.leads) / total.raises if total.raises else None,
        onsets_covered=total.covered / total.onsets if total.onsets else None,
        time_in_alert=total.alert_ms / total.observed_ms,
        lead_time_s=statistics.median(total.leads) / SECOND if total.leads else None,
        not_available=reasons,
    )
