"""Models beside the generic learner, at horizons that suit the data. Too heavy for the server."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

from app.validation.assessment import Assessment, Progress
from inference.cohort import Cohort
from inference.evaluation.contest import Contest, Entrant, hold_contest
from inference.evaluation.holdout import Split, split_patients
from inference.evaluation.learner import LEARNER, LEARNER_IN_CONTEXT
from inference.evaluation.results import Unavailable
from inference.evaluation.time_scales import time_scales
from inference.online.build import build_engine
from inference.online.engine import Engine

MODEL = "model"
BY_MEDIAN, BY_MEAN = Entrant(MODEL, "median"), Entrant(MODEL, "mean")
LEARNERS = {LEARNER: "Generic learner", LEARNER_IN_CONTEXT: "Generic learner, with the hour and context"}

_LEARNER_FOLDS = 3
# For one horizon. A longer record is thinned evenly.
_MOST_WINDOWS = 100_000
_MOST_FORECASTS = 200_000


def stored_skill(
    cohort: Cohort, assessed: Assessment, progress: Progress, horizons: Sequence[float] = ()
) -> list[Contest]:
    """The model as it is stored. The learner is never trained on the sessions that it is scored on."""
    scored = {session.session_id for session in assessed.evaluation.sessions}
    splits = [
        Split(split.training, [s for s in split.held_out if s.session_id in scored])
        for split in _learner_splits(cohort)
    ]
    engines = {MODEL: [build_engine(assessed.posterior)] * len(splits)}
    return _contests(cohort, splits, engines, horizons, progress)


def held_out_skill(
    cohort: Cohort,
    splits: Sequence[Split],
    assessed: Mapping[str, Assessment],
    progress: Progress,
    horizons: Sequence[float] = (),
) -> list[Contest]:
    """Families that were fitted to `splits`, on which the learner is trained too."""
    engines = {name: [build_engine(fold.posterior) for fold in own.folds] for name, own in assessed.items()}
    return _contests(cohort, splits, engines, horizons, progress)


def _learner_splits(cohort: Cohort) -> list[Split]:
    splits = split_patients(cohort, _LEARNER_FOLDS)
    if not isinstance(splits, Unavailable):
        return splits
    edges = [len(cohort) * part // _LEARNER_FOLDS for part in range(_LEARNER_FOLDS + 1)]
    return [Split([*cohort[:a], *cohort[b:]], list(cohort[a:b])) for a, b in pairwise(edges)]


def _contests(
    cohort: Cohort,
    splits: Sequence[Split],
    engines: Mapping[str, Sequence[Engine]],
    horizons: Sequence[float],
    progress: Progress,
) -> list[Contest]:
    horizons = sorted(set(horizons or time_scales(cohort)))
    dated = any(session.started_at_ms is not None for session in cohort)
    learners = list(LEARNERS) if dated else [LEARNER]
    most = min(_MOST_WINDOWS, _MOST_FORECASTS // len(engines))
    contests = []
    for horizon in horizons:
        contests.append(hold_contest(cohort, splits, engines, horizon, learners=learners, most_windows=most))
        progress(len(contests) / len(horizons))
    return contests
