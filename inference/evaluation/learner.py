"""The generic learner: a spline logistic regression, which a Hawkes model has to match to earn its place."""

import numpy as np
from sklearn.compose import ColumnTransformer
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import SplineTransformer, StandardScaler

from inference.cohort import Cohort, ObservedSession
from inference.evaluation.features import Features, commonest_names
from inference.evaluation.results import Unavailable
from inference.evaluation.windows import Windows, onsets_within
from inference.families.base import Floats

LEARNER, LEARNER_IN_CONTEXT = "learner", "learner_in_context"

_MOST_ROWS = 60_000
_DENSEST = 3  # windows that start within one horizon
_FEWEST_OF_EACH_OUTCOME = 5
_KNOTS = 5
_INVERSE_PENALTY = 0.3


def learner_forecasts(
    cohort: Cohort, training: Cohort, windows: Windows, *, in_context: bool = False
) -> Floats | Unavailable:
    """The chance of an onset in each of `windows`, which share a horizon, learned from `training` alone.

    `cohort` holds the windows' sessions. With `in_context`, it also knows the hour, cues, states and levels.
    """
    horizon = float(windows["horizon"][0])
    features, kinds = Features([*cohort, *training], horizon), commonest_names(training)
    splined = features.history(cohort[0], np.empty(0)).shape[1]

    def rows(session: ObservedSession, starts: Floats) -> Floats:
        history = features.history(session, starts)
        return np.hstack([history, features.surroundings(session, starts, kinds)]) if in_context else history

    examples = _examples(training, horizon)
    outcomes = [onsets_within(session, starts, horizon) > 0 for session, starts, _ in examples]
    happened = np.concatenate([np.empty(0, np.bool_), *outcomes])
    weights = np.concatenate([np.empty(0), *(weights for _, _, weights in examples)])
    if min(weights[happened].sum(), weights[~happened].sum()) < _FEWEST_OF_EACH_OUTCOME:
        return Unavailable(
            f"the learner needs {_FEWEST_OF_EACH_OUTCOME} training windows with an onset, and as many without"
        )
    curves = SplineTransformer(n_knots=_KNOTS, degree=2, include_bias=False)
    model = make_pipeline(
        SimpleImputer(keep_empty_features=True),
        StandardScaler(),
        ColumnTransformer([("lines", "passthrough", slice(0, None)), ("curves", curves, slice(0, splined))]),
        LogisticRegression(C=_INVERSE_PENALTY, solver="newton-cholesky"),
    )
    known = np.vstack([rows(session, starts) for session, starts, _ in examples])
    model.fit(known, happened, logisticregression__sample_weight=weights)

    by_id = {session.session_id: session for session in cohort}
    runs = np.split(windows, np.flatnonzero(windows["session"][1:] != windows["session"][:-1]) + 1)
    asked = np.vstack([rows(by_id[run["session"][0]], run["start"]) for run in runs])
    return np.asarray(model.predict_proba(asked)[:, 1], dtype=np.float64)


def _examples(training: Cohort, horizon: float) -> list[tuple[ObservedSession, Floats, Floats]]:
    """Starts and weights. Too many are thinned among the calm windows first, which teach the least."""
    rng, step = np.random.default_rng(0), horizon / _DENSEST
    minutes = sum(session.duration for session in training)
    eventful = min(minutes, horizon * sum(len(session.onsets) for session in training))
    step = max(step, 2 * eventful / _MOST_ROWS)
    calm_share = min(1.0, _MOST_ROWS / 2 / max(minutes / step, 1))
    examples = []
    for session in training:
        starts = np.arange(rng.uniform(0, step), session.duration - horizon, step)
        chances = np.where(onsets_within(session, starts, horizon) > 0, 1.0, calm_share)
        kept = rng.random(len(starts)) < chances
        if kept.any():
            # Overlapping windows share their evidence.
            examples.append((session, starts[kept], min(step / horizon, 1.0) / chances[kept]))
    return examples
