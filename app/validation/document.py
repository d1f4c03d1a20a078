"""An assessment as JSON. A figure that is not available is null, with its reason in `not_available`."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from app.validation.assessment import Assessment
from app.validation.skill import BY_MEAN, BY_MEDIAN
from app.validation.subject import Subject
from inference.evaluation.calibration import Agreement, Calibration
from inference.evaluation.contest import Contest, Standings
from inference.evaluation.description import patient_totals
from inference.evaluation.elpd import Elpd
from inference.evaluation.goodness import RescalingCheck, gap_statistics
from inference.evaluation.results import Estimate, Unavailable

_PROPERTIES = {Agreement: ("off",), Calibration: ("verdict",), RescalingCheck: ("verdict",)}


def assessment_document(subject: Subject, assessment: Assessment, **more: object) -> dict[str, Any]:
    evaluation = assessment.evaluation
    return _object(
        {
            "model": subject.ref.model_dump(),
            "basis": assessment.basis,
            "basis_note": assessment.basis_note,
            "warnings": [*assessment.doubts, *filter(None, [subject.steering])],
            "sessions": len(evaluation.sessions),
            "onsets": int(evaluation.counts.sum()),
            "wasserstein": evaluation.wasserstein,
            "elpd_loo": _elpd(evaluation.elpd),
            "horizons": evaluation.horizons,
            "rescaling": evaluation.rescaling,
            "residuals": {
                "mean": float(evaluation.residuals.mean()),
                "sd": float(evaluation.residuals.std()),
            },
            "branching_factor": assessment.branching,
            "outliers": {
                "observed": gap_statistics(session.onsets for session in evaluation.sessions),
                "simulated": assessment.gaps,
            },
            "parameters": subject.model.parameters,
            "effects": subject.model.effects,
            "patients": patient_totals(evaluation.sessions),
            **more,
        }
    )


def describe_skill(contests: Sequence[Contest]) -> list[dict[str, object]]:
    return [
        {
            "horizon_min": contest.horizon_min,
            "quiet_min": contest.quiet_min,
            "all": _standings(contest.overall, contest.absent),
            "first_onsets": _standings(contest.first_onsets, contest.absent),
        }
        for contest in contests
    ]


def _standings(standings: Standings | Unavailable, absent: Mapping[str, Unavailable]) -> object:
    if isinstance(standings, Unavailable):
        return standings
    found: dict[str, object] = {
        "windows": len(standings.windows),
        "positives": standings.positives,
        "model": standings.skill(BY_MEDIAN),
        "model_mean": standings.skill(BY_MEAN),
    }
    for learner in standings.learners:
        gain = standings.gain(BY_MEDIAN, learner)
        found[learner.name] = vars(standings.skill(learner)) | {
            "auc_gain": gain.auc,
            "log_loss_gain": gain.log_loss,
        }
    return found | dict(absent)


def _elpd(elpd: Elpd | Unavailable) -> dict[str, object]:
    if isinstance(elpd, Unavailable):
        return {"estimate": elpd, "se": elpd}
    return {
        "estimate": elpd.estimate,
        "se": elpd.se,
        "psis_sessions": elpd.psis_sessions,
        "unreliable_sessions": elpd.unreliable_sessions,
        "pareto_k_max": elpd.largest_k,
    }


def _object(members: Mapping[str, object]) -> dict[str, Any]:
    flat: dict[str, object] = {}
    for name, value in members.items():
        if isinstance(value, Estimate):
            flat |= {name: value.value, f"{name}_interval": value.interval}
        elif not isinstance(value, np.ndarray):
            flat[name] = value
    reasons = {name: value.reason for name, value in flat.items() if isinstance(value, Unavailable)}
    return {name: _plain(value) for name, value in flat.items()} | (
        {"not_available": reasons} if reasons else {}
    )


def _plain(value: object) -> object:
    if isinstance(value, Unavailable):
        return None
    if is_dataclass(value):
        names = (*(field.name for field in fields(value)), *_PROPERTIES.get(type(value), ()))
        return _object({name: getattr(value, name) for name in names})
    if isinstance(value, Mapping):
        return _object(value)
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value
