"""The sentence in which an alert says what drove it."""

from app.alerts.policy import Rule
from app.forecasts import drivers
from app.forecasts.outlook import Outlook
from inference.explain import baseline_share

_WHAT = {
    None: "an onset",
    "SIB": "self-injury",
    "ED": "emotion dysregulation",
    "ATO": "aggression towards others",
}
RETRACTED = "The entries behind this alert were undone or corrected."
LOWERED = "An entry was undone or corrected, so the level is lower."
HELP = "The observer has called for help."
CUT_OFF = "This session has ended by itself, but the patient may still need watching. Start a new session."


def explain_risk(rule: Rule, value: float, outlook: Outlook) -> str:
    verb = "reached" if value >= rule.raise_at else "is still"
    window = f"in the next {_span(rule.horizon_min)}"
    if rule.measure == "count":
        return f"The expected number of onsets {window} {verb} {round(value, 1):g}, {_driver(outlook)}."
    # Other families answer a behaviour's rule with the chance of any onset, so the sentence says that.
    what = _WHAT[rule.behavior if outlook.model.engine.tells_behaviors_apart else None]
    chance = "over 99%" if value > 0.99 else f"{value:.0%}"
    return f"The chance of {what} {window} {verb} {chance}, {_driver(outlook)}."


def explain_silence(seconds: float) -> str:
    return f"Nothing has come from the tablet for {seconds:g} s, so the forecast may be too low."


def _span(minutes: float) -> str:
    return f"{minutes / 60:g} hours" if minutes > 120 and minutes % 30 == 0 else f"{minutes:g} min"


def _driver(outlook: Outlook) -> str:
    engine, progress = outlook.model.engine, outlook.progress
    if (found := outlook.drivers()) and found[0].kind != "onsets":
        return f"driven by {drivers.name_of(found[0], outlook.model.labels)}"
    share = baseline_share(engine, progress.state, outlook.minutes)
    if share is None:
        return "from the unit's usual rate: this model ignores recent onsets"
    if share > 0.5:
        whose = "this patient's" if engine.remembers_patients else "the unit's"
        return f"driven mainly by {whose} usual rate, not by recent onsets"
    if progress.earlier_onsets and not progress.onsets:
        return "driven mainly by onsets just before this session"
    return f"driven mainly by recent onsets ({progress.onsets} so far in this session)"
