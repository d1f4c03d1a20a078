"""The report's opening, in words that need no statistics."""

from app.validation.findings import FamilyComparison, Findings
from app.validation.sweep import Suggestions
from app.validation.tally import LevelFigures
from inference.evaluation.calibration import Calibration
from inference.evaluation.elpd import Elpd
from inference.evaluation.results import Estimate, Unavailable
from inference.evaluation.scores import BaselineScores, HorizonScores

_HORIZON_MIN = 5
_PLAIN_RULES = {
    "time_since_onset": "going by how recent the last onset was",
    "patient_rate": "going by the patient's past rate of onsets",
}


def summarize_findings(findings: Findings) -> dict[str, str]:
    """Questions and their answers."""
    scores = findings.own.evaluation.at(_HORIZON_MIN)
    levels = findings.backtest.levels()
    return {
        "How often would it sound?": _sounding(levels["high"]) + " " + _silent(levels["elevated"]),
        "How much would it catch?": _coverage(levels["high"], levels["elevated"]),
        "Can it tell a risky moment from a calm one?": _ranking(scores) + _ranking_held_out(findings),
        "Is it better than a rule of thumb?": _against_baselines(scores),
        "Can its percentages be taken at face value?": _face_value(scores.calibration),
        "Should the threshold change?": _threshold(findings.suggestions),
        "Would another model do better?": _families(findings.comparison, findings.subject.model.family),
    }


def _every(per_hour: float) -> str:
    hours = 1 / per_hour
    return f"once in {round(hours, 1):g} hours" if hours >= 1.5 else f"once in {60 * hours:.0f} minutes"


def _sounding(high: LevelFigures) -> str:
    if high.ppv is None:
        return "The high alert, the one that sounds, would never have been raised."
    return (
        f"The high alert would have sounded about {_every(high.alerts_per_hour)} of observing one patient. "
        f"An onset followed {high.ppv:.0%} of these alerts within the minutes that they warned of."
    )


def _silent(elevated: LevelFigures) -> str:
    if elevated.ppv is None:
        return "The silent, elevated alert would never have shown."
    return (
        f"The silent, elevated alert would have shown about {_every(elevated.alerts_per_hour)}, "
        f"and an onset followed {elevated.ppv:.0%} of those."
    )


def _coverage(high: LevelFigures, elevated: LevelFigures) -> str:
    if high.onsets_covered is None:
        return "Not available: there were no onsets."
    caveat = (
        "An alert that is up most of the time tells staff little, so this policy is a poor fit here."
        if elevated.time_in_alert > 0.5
        else "The first onset of a burst usually comes without warning, as the model sees only onsets."
    )
    return (
        f"{elevated.onsets_covered:.0%} of onsets came while an alert was already up, and "
        f"{high.onsets_covered:.0%} while the high one was. Some alert was up for "
        f"{elevated.time_in_alert:.0%} of the observed time. {caveat}"
    )


def _ranking(scores: HorizonScores) -> str:
    if isinstance(scores.auc, Unavailable):
        return f"Not available: {scores.auc.reason}."
    interval = scores.auc.interval
    spread = (
        "" if isinstance(interval, Unavailable) else f" (plausibly {interval[0]:.0%} to {interval[1]:.0%})"
    )
    return (
        f"Take one moment that was followed by an onset within {_HORIZON_MIN} minutes, and one that was not. "
        f"The model gave the first the higher risk {scores.auc.value:.0%} of the time{spread}. "
        "Guessing gets 50%."
    )


def _ranking_held_out(findings: Findings) -> str:
    if findings.own.basis == "held_out" or isinstance(findings.comparison, Unavailable):
        return ""
    refitted = findings.comparison.assessed.get(findings.subject.model.family)
    auc = refitted and refitted.evaluation.at(_HORIZON_MIN).auc
    if not isinstance(auc, Estimate):
        return ""
    return f" The same kind of model got {auc.value:.0%} on sessions that were kept out of its fit."


def _against_baselines(scores: HorizonScores) -> str:
    if isinstance(scores.auc, Unavailable):
        return f"Not available: {scores.auc.reason}."
    return " ".join(_against(_PLAIN_RULES[name], baseline) for name, baseline in scores.baselines.items())


def _against(rule: str, baseline: BaselineScores) -> str:
    if not (isinstance(baseline.auc, Estimate) and isinstance(baseline.auc_gain, Estimate)):
        return ""
    interval = baseline.auc_gain.interval
    if isinstance(interval, Unavailable):
        verdict = "there is too little data to say which is better"
    elif interval[0] > 0:
        verdict = "the model is better"
    else:
        verdict = "the model is worse" if interval[1] < 0 else "the model is not clearly better"
    return f"Simply {rule} gets {baseline.auc.value:.0%}, and {verdict}."


def _face_value(calibration: Calibration | Unavailable) -> str:
    if isinstance(calibration, Unavailable):
        return f"Not available: {calibration.reason}."
    overall = calibration.overall
    average = (
        f"On average it said {overall.forecast:.0%}, and an onset followed within {_HORIZON_MIN} minutes "
        f"{overall.observed:.0%} of the time."
    )
    if calibration.verdict == "passes":
        return f"No clear mismatch was found. {average}"
    if calibration.verdict == "inconclusive":
        return f"There are too few sessions to tell. {average}"
    off = [band for band in calibration.bands if band.off]
    if not off:
        return f"No. {average}"
    worst = max(off, key=lambda band: abs(band.observed - band.forecast))
    return (
        f"Not everywhere. {average} But when it said about {worst.forecast:.0%}, it was {worst.observed:.0%}."
    )


def _threshold(suggestions: Suggestions) -> str:
    budget, best = (
        f"To sound at most {_every(suggestions.budget_per_hour)} for a patient",
        suggestions.suggested,
    )
    if best is None:
        return f"{budget}, no threshold can be suggested, because {suggestions.not_available['suggested']}."
    return (
        f"{budget}, the lowest threshold that fits is {best.raise_at:.0%}. It would have sounded "
        f"{_every(best.alerts_per_hour)}, with an onset after {best.ppv:.0%} of the alerts. "
        "A lower threshold catches more and interrupts more, and that choice is a clinical one."
    )


def _families(comparison: FamilyComparison | Unavailable, present: str) -> str:
    if isinstance(comparison, Unavailable):
        return f"Not available: {comparison.reason}."
    evaluations = {family: result.evaluation for family, result in comparison.assessed.items()}
    elpds = {family: e.elpd for family, e in evaluations.items() if isinstance(e.elpd, Elpd)}
    if not elpds:
        return "Not available: no family could be scored."
    best = max(elpds, key=lambda family: elpds[family].estimate)
    found = (
        f"Of {len(elpds)} kinds of model tried on sessions they had not seen, "
        f"“{best}” predicted the timing of onsets best."
    )
    if best == present:
        return f"{found} That is the kind in this report."
    if present not in elpds:
        return found
    patients = [session.patient_id for session in evaluations[best].sessions]
    clear = elpds[best].minus(elpds[present]).is_clear_gain(patients)
    found += f" Its lead over “{present}”, the kind in this report, "
    found += "is more than chance explains." if clear else "could be chance."
    theirs, ours = (evaluations[family].at(_HORIZON_MIN).auc for family in (best, present))
    if isinstance(theirs, Estimate) and isinstance(ours, Estimate):
        found += (
            f" At telling risky moments from calm ones it got {theirs.value:.0%}, against {ours.value:.0%}."
        )
    return found
