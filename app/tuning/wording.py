"""A proposal in the words of the ward."""

from collections.abc import Sequence

from app.alerts.policy import Rule
from app.tuning import search
from app.tuning.hearing import QUIET_MIN
from app.tuning.schemas import Heard
from app.tuning.search import Tried

_NONE = "No alert policy is worth having"


def span(minutes: float) -> str:
    if round(minutes * 60) < 60:
        return counted(round(minutes * 60), "second")
    if minutes < 120:
        return counted(round(minutes), "minute")
    return f"{round(minutes / 60, 1 if minutes < 600 else 0):,g} hours"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def share(value: float) -> str:
    if 0 < value < 0.005:
        return "under 1%"
    return "over 99%" if 0.995 <= value < 1 else f"{value:.0%}"


def proposed(rules: Sequence[Rule]) -> str:
    *silent, high = rules
    sounding = (
        f"Sound an alert when the chance of an onset in the next {_window(high)} reaches "
        f"{high.raise_at:.0%}, and clear it at {high.clear_at:.0%}."
    )
    return " ".join([sounding, *(f"Show Elevated, without sound, from {r.raise_at:.0%}." for r in silent)])


def what_was_heard(rule: Rule, heard: Heard, budget_per_hour: float) -> list[str]:
    """For a rule that has sounded."""
    return [
        f"In {counted(heard.sessions, 'later session')} of {counted(heard.patients, 'patient')} "
        f"({heard.hours:,.0f} observed hours), staff would have heard {counted(heard.raises, 'alert')}. "
        f"On average that is one for each patient in {span(60 / heard.alerts_per_hour)}, and the budget "
        f"allows one in {span(60 / budget_per_hour)}.",
        f"An onset followed {share(heard.ppv or 0)} of the alerts within {span(rule.horizon_min)}"
        + ("." if heard.lead_time_s is None else f", usually after {span(heard.lead_time_s / 60)}."),
        f"An alert was already up for {share(heard.onsets_covered or 0)} of the {heard.onsets:,} onsets, "
        f"and for {heard.first_onsets_covered:,} of the {heard.first_onsets:,} that came after "
        f"{QUIET_MIN} quiet minutes.",
        f"A patient was in alert for {share(heard.time_in_alert)} of the time. An alert usually lasted "
        f"{span((heard.usual_length_s or 0) / 60)}, and {share(heard.cleared / heard.raises)} cleared before "
        "their session ended.",
    ]


def too_little(reason: str) -> str:
    return f"{_NONE} yet, because there is too little to judge one by: {reason}. Record or import more."


def why_none(tried: Sequence[Tried], budget_per_hour: float) -> str:
    if worthwhile := [one.heard.likely_most_per_hour for one in tried if one.is_worth_having]:
        return (
            f"{_NONE} within a budget of one alert in {span(60 / budget_per_hour)} for each patient. The "
            f"quietest useful one needs room for one in about {span(60 / min(worthwhile))}."
        )
    if not tried:
        return f"{_NONE}: the forecast is high so much of the time that an alert would hardly ever clear."
    if not (sounding := [one for one in tried if one.heard.raises >= search.FEWEST_ALERTS]):
        return (
            f"{_NONE}: in the later sessions, every threshold was either up much of the time or sounded "
            f"fewer than {search.FEWEST_ALERTS} times, which is too seldom to judge it by."
        )
    best = max(sounding, key=lambda one: one.merit)
    return f"{_NONE}: no threshold passed every check. With the most promising one, {_fault(best)}."


def _fault(best: Tried) -> str:
    heard = best.heard
    covered, time = heard.onsets_covered or 0, heard.time_in_alert
    if best.merit < 0:
        return (
            f"an alert was up for {share(time)} of the time and {share(covered)} of the onsets, "
            "which is too close to chance"
        )
    if covered < search.LEAST_COVERED:
        return f"only {share(covered)} of the onsets came with an alert up"
    if time > search.MOST_TIME_IN_ALERT:
        return f"a patient was in alert for {share(time)} of the time"
    if not best.clears:
        return f"only {heard.cleared:,} of {heard.raises:,} alerts cleared before their session ended"
    return f"an onset followed only {share(heard.ppv or 0)} of the alerts"


def _window(rule: Rule) -> str:
    return span(rule.horizon_min).removeprefix("1 ")
