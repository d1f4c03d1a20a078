"""The report's first two pages, in words that need no statistics."""

import math
from dataclasses import dataclass

from app.validation.findings import FamilyComparison, Findings
from app.validation.skill import MODEL
from app.validation.sweep import MOST_TIME_IN_ALERT, Suggestions
from app.validation.wording import every, share, span
from inference.evaluation.calibration import Calibration
from inference.evaluation.contest import Contest, Entrant, Standings
from inference.evaluation.elpd import Elpd
from inference.evaluation.results import Estimate, Unavailable
from inference.evaluation.scores import BaselineScores, HorizonScores, score_horizon
from inference.evaluation.windows import QUIET_HORIZONS
from inference.families import FAMILIES

_PAPERS_HORIZON_MIN = 5
_PLAIN_RULES = {
    "time_since_onset": "Going only by the time since the last onset",
    "patient_rate": "Going only by the patient's past rate",
}
_FEWEST_FIRST_ONSETS = 10
_USEFUL_AUC = 0.65
_UNDERUSED = 0.1  # of the budget


@dataclass(frozen=True)
class Summary:
    """`alerts` and `forecasts` are questions with their answers, a page of each."""

    headline: str
    concerns: list[str]
    alerts: dict[str, str]
    forecasts: dict[str, str]


def summarize_findings(findings: Findings) -> dict[str, str]:
    """Questions and their answers."""
    summary = summary_of(findings)
    return summary.alerts | summary.forecasts


def summary_of(findings: Findings) -> Summary:
    """It speaks of the scored horizon that is nearest to the policy's own, and of the policy's statistic."""
    horizon, statistic = findings.policy.focus
    model = Entrant(MODEL, statistic)
    scorable = [contest for contest in findings.contests if isinstance(contest.overall, Standings)]
    contest = min(scorable, key=lambda own: abs(math.log(own.horizon_min / horizon)), default=None)
    scores = _scores(findings, contest, model)
    rival = _against_learner(contest, model)
    quiet_min = QUIET_HORIZONS * scores.horizon_min
    first, warned = findings.backtest.first_onsets(quiet_min, "elevated")
    return Summary(
        headline=_headline(findings, first, warned),
        concerns=_concerns(findings, scores, rival),
        alerts={
            "How much would it catch?": _coverage(findings),
            "Would it warn of the first onset?": _first_warned(findings, quiet_min, first, warned),
            "Should the threshold change?": _threshold(findings.suggestions),
        },
        forecasts={
            "Can it tell a risky moment from a calm one?": _ranking(scores),
            "And when the patient has been quiet?": _ranking_after_quiet(contest, model),
            "Is it better than a rule of thumb?": _against_baselines(scores),
            "Is it better than a standard method?": _describe_rival(rival, findings),
            "Can its percentages be taken at face value?": _face_value(
                scores.calibration, scores.horizon_min
            ),
            "Would another model do better?": _families(findings.comparison, findings.subject.model.family),
        },
    )


def _scores(findings: Findings, contest: Contest | None, model: Entrant) -> HorizonScores:
    if contest is None or isinstance(contest.overall, Unavailable):
        return findings.own.evaluation.at(_PAPERS_HORIZON_MIN)
    windows = contest.overall.windows.copy()
    windows["p_onset"] = contest.overall.forecasts[model]
    return score_horizon(windows, contest.horizon_min)


def _headline(findings: Findings, first_onsets: int, warned: int) -> str:
    high, said = findings.backtest.levels()["high"], []
    if high.raises:
        said.append(
            f"An alert would have sounded about {every(high.alerts_per_hour)} of observing one patient."
        )
    if warned < first_onsets / 2:
        said.append("Most bursts would have begun without any warning.")
    return " ".join(said)


def _concerns(findings: Findings, scores: HorizonScores, lead: Estimate | Unavailable) -> list[str]:
    levels, budget = findings.backtest.levels(), findings.request.budget_per_hour
    high, either = levels["high"], levels["elevated"]
    found = {
        "The model comes from another hospital's study, and has not been fitted to this unit.": (
            findings.subject.model.source == "published"
        ),
        "The model was shaped by the study's starting assumptions, which do not suit these records.": (
            findings.subject.steering is not None
        ),
        "No alert would ever have been raised.": not either.time_in_alert and not either.raises,
        "No alert would ever have sounded.": either.time_in_alert > 0 and not high.time_in_alert,
        "It would have sounded far less often than the budget allows, and most onsets had no alert.": (
            0 < high.alerts_per_hour < _UNDERUSED * budget and (either.onsets_covered or 0) < 0.5
        ),
        "An alert would have been up most of the time, which tells staff little.": (
            either.time_in_alert > MOST_TIME_IN_ALERT
        ),
        f"It would have sounded more often than the budget of {every(budget)} for a patient.": (
            high.alerts_per_hour > budget
        ),
        "It did not clearly tell risky moments from calm ones.": (
            isinstance(scores.auc, Estimate) and _sign(scores.auc, 0.5) in (0, -1)
        ),
        "Some of its percentages were off.": (
            isinstance(scores.calibration, Calibration) and scores.calibration.verdict == "rejected"
        ),
        "A standard statistical method forecast better.": isinstance(lead, Estimate) and _sign(lead) == -1,
        "Another kind of model forecast better.": _clearly_beaten(
            findings.comparison, findings.subject.model.family
        ),
        "There are too few records to judge the forecasts.": (
            isinstance(scores.auc, Unavailable) or _sign(scores.auc) is None
        ),
    }
    return [concern for concern, applies in found.items() if applies]


def _sign(estimate: Estimate, of: float = 0.0) -> int | None:
    """On which side its whole interval lies, 0 if on both, and None if it has none."""
    if isinstance(estimate.interval, Unavailable):
        return None
    low, high = estimate.interval
    return int(low > of) - int(high < of)


def _coverage(findings: Findings) -> str:
    levels = findings.backtest.levels()
    either, high = levels["elevated"].onsets_covered, levels["high"].onsets_covered
    if either is None or high is None:
        return "Not available: there were no onsets."
    return (
        f"{share(either).capitalize()} of onsets came while an alert was already up, and {share(high)} "
        "while the sounding one was. These counts include the later onsets of a burst, when staff are often "
        "with the patient already."
    )


def _first_warned(findings: Findings, quiet_min: float, total: int, warned: int) -> str:
    if not total:
        return f"Not available: no onset came after {span(quiet_min)} of quiet."
    found = f"Of the onsets that came after at least {span(quiet_min)} of quiet, "
    found += f"{warned:,} of {total:,} ({share(warned / total)}) came while an alert was up."
    if not FAMILIES[findings.subject.model.family].uses_context:
        found += " This model sees only earlier onsets, and no warning signs."
    return found


def _percent(auc: Estimate) -> str:
    if isinstance(auc.interval, Unavailable):
        return f"{auc.value:.0%} of the time"
    return "{:.0%} of the time (plausibly {:.0%} to {:.0%})".format(auc.value, *auc.interval)


def _ranking(scores: HorizonScores) -> str:
    if isinstance(scores.auc, Unavailable):
        return f"Not available: {scores.auc.reason}."
    return (
        f"Take one moment that was followed by an onset within {span(scores.horizon_min)}, and one that was "
        f"not. The model gave the first the higher risk {_percent(scores.auc)}. Guessing gets 50%."
    )


def _ranking_after_quiet(contest: Contest | None, model: Entrant) -> str:
    if contest is None:
        return "Not available: the sessions are too short."
    first = contest.first_onsets
    if isinstance(first, Unavailable):
        return f"Not available: {first.reason}."
    quiet = f"after at least {span(contest.quiet_min)} of quiet"
    if first.positives < _FEWEST_FIRST_ONSETS:
        return f"Too few onsets came {quiet} to tell."
    auc = first.skill(model).auc
    if isinstance(auc, Unavailable):
        return f"Not available: {auc.reason}."
    found, sign = f"In the same test {quiet}, it was right {_percent(auc)}.", _sign(auc, 0.5)
    if sign is None:
        return found
    degree = "not clearly " if sign < 1 else "only a little " if auc.value < _USEFUL_AUC else ""
    return f"{found} That is {degree}better than guessing."


def _against_learner(contest: Contest | None, model: Entrant) -> Estimate | Unavailable:
    """The model's lead in log loss over the better of the learners."""
    if contest is None or isinstance(contest.overall, Unavailable):
        return Unavailable("the sessions are too short")
    leads = [contest.overall.gain(model, learner).log_loss for learner in contest.overall.learners]
    if not leads:
        return Unavailable("there are too few onsets to train one")
    return min(leads, key=lambda lead: lead.value)


def _describe_rival(lead: Estimate | Unavailable, findings: Findings) -> str:
    if isinstance(lead, Unavailable):
        return f"Not available: {lead.reason}."
    verdict = {
        1: "The model's forecasts were more accurate",
        0: "Neither was clearly more accurate",
        -1: "That method's forecasts were more accurate",
        None: "There are too few patients to say which is more accurate",
    }[_sign(lead)]
    if _sign(lead) == 1 and findings.own.basis != "held_out":
        verdict += ", but it may have had the advantage of being fitted to these very sessions"
    return f"A standard statistical method was trained on this unit's records, for comparison. {verdict}."


def _against_baselines(scores: HorizonScores) -> str:
    if isinstance(scores.auc, Unavailable):
        return f"Not available: {scores.auc.reason}."
    return " ".join(_against(_PLAIN_RULES[name], baseline) for name, baseline in scores.baselines.items())


def _against(rule: str, baseline: BaselineScores) -> str:
    if not (isinstance(baseline.auc, Estimate) and isinstance(baseline.auc_gain, Estimate)):
        return ""
    verdict = {
        1: "the model is better",
        0: "the model is not clearly better",
        -1: "the model is worse",
        None: "there is too little data to say which is better",
    }[_sign(baseline.auc_gain)]
    return f"{rule} is right {baseline.auc.value:.0%} of the time, and {verdict}."


def _face_value(calibration: Calibration | Unavailable, horizon: float) -> str:
    if isinstance(calibration, Unavailable):
        return f"Not available: {calibration.reason}."
    overall = calibration.overall
    average = (
        f"On average it said {share(overall.forecast)}, and an onset followed within {span(horizon)} "
        f"{share(overall.observed)} of the time."
    )
    if calibration.verdict == "passes":
        return f"No clear mismatch was found. {average}"
    if calibration.verdict == "inconclusive":
        return f"There are too few sessions to tell. {average}"
    off = [band for band in calibration.bands if band.off]
    if not off:
        return f"No. {average}"
    worst = max(off, key=lambda band: abs(band.observed - band.forecast))
    said, seen = share(worst.forecast), share(worst.observed)
    return f"Not everywhere. {average} But when it said about {said}, it was {seen}."


def _threshold(suggestions: Suggestions) -> str:
    budget, best = (
        f"To sound at most {every(suggestions.budget_per_hour)} for a patient",
        suggestions.suggested,
    )
    if best is None:
        return f"{budget}, no threshold can be suggested, because {suggestions.not_available['suggested']}."
    return (
        f"{budget}, the lowest threshold tried that fits is a {best.raise_at:.0%} chance of an onset within "
        f"{span(suggestions.horizon_min)}. It would have sounded "
        f"{every(best.alerts_per_hour)}, with an onset after {best.ppv:.0%} of the alerts. "
        "A lower threshold catches more and interrupts more, and that choice is a clinical one."
    )


def _elpds(comparison: FamilyComparison) -> dict[str, Elpd]:
    found = {family: result.evaluation.elpd for family, result in comparison.assessed.items()}
    return {family: elpd for family, elpd in found.items() if isinstance(elpd, Elpd)}


def _clearly_beaten(comparison: FamilyComparison | Unavailable, present: str) -> bool:
    if isinstance(comparison, Unavailable) or present not in (elpds := _elpds(comparison)):
        return False
    best = max(elpds.values(), key=lambda elpd: elpd.estimate)
    patients = [session.patient_id for session in comparison.assessed[present].evaluation.sessions]
    return best.minus(elpds[present]).is_clear_gain(patients)


def _families(comparison: FamilyComparison | Unavailable, present: str) -> str:
    if isinstance(comparison, Unavailable):
        return f"Not available: {comparison.reason}."
    elpds = _elpds(comparison)
    if not elpds:
        return "Not available: no family could be scored."
    best = max(elpds, key=lambda family: elpds[family].estimate)
    if len(elpds) == 1:
        return f"Only one kind of model, “{best}”, was tried."
    found = (
        f"Of {len(elpds)} kinds of model tried on sessions they had not seen, "
        f"“{best}” predicted the timing of onsets best."
    )
    if best == present:
        return f"{found} That is the kind in this report."
    if present not in elpds:
        return found
    found += f" Its lead over “{present}”, the kind in this report, "
    return found + (
        "is more than chance explains." if _clearly_beaten(comparison, present) else "could be chance."
    )
