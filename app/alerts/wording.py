"""The sentence in which an alert says what drove it."""

from app.alerts.policy import Rule
from app.forecasts.outlook import Outlook


def explain_risk(rule: Rule, value: float, outlook: Outlook) -> str:
    onsets = outlook.progress.onsets
    after = f"after {onsets} onset{'' if onsets == 1 else 's'} in this session"
    if rule.measure == "count":
        return f"About {value:g} onsets are expected in the next {rule.horizon_min:g} min, {after}."
    return f"The chance of an onset in the next {rule.horizon_min:g} min reached {value:.0%}, {after}."


def explain_silence(seconds: float) -> str:
    return f"No onset or heartbeat has arrived for {seconds:g} s, so the forecast may be too low."
