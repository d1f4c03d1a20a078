"""Scores a posterior, or one for each fold, with all of the paper's metrics."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from inference.cohort import Cohort, ObservedSession, observed_cohort
from inference.evaluation.elpd import Elpd, session_elpd
from inference.evaluation.goodness import (
    COUNT_TRIALS,
    MeanSd,
    RescalingCheck,
    check_rescaling,
    count_distance,
)
from inference.evaluation.replay import opening_states
from inference.evaluation.results import Unavailable
from inference.evaluation.scores import HorizonScores, score_horizon
from inference.evaluation.windows import WindowRule, Windows, forecast_windows
from inference.likelihood import compensators, session_log_likelihoods
from inference.online.build import build_engine
from inference.online.engine import Engine
from inference.posterior import Posterior


@dataclass(frozen=True)
class Fold:
    """A posterior, the ids of the sessions that it is scored on, and of those that its fit saw."""

    posterior: Posterior
    scored: Collection[str]
    in_fit: Collection[str]


@dataclass(frozen=True)
class Evaluation:
    """Arrays follow the order of `sessions`. `simulated_counts` is [trials, sessions]."""

    sessions: list[ObservedSession]
    horizons: list[HorizonScores]
    wasserstein: MeanSd
    simulated_counts: NDArray[np.int64]
    rescaling: RescalingCheck | Unavailable
    residuals: NDArray[np.float64]
    elpd: Elpd | Unavailable

    @property
    def counts(self) -> NDArray[np.int64]:
        return _counts(self.sessions)

    def at(self, horizon: float) -> HorizonScores:
        return next(scores for scores in self.horizons if scores.horizon_min == horizon)


def evaluate(
    cohort: Cohort,
    folds: Sequence[Fold],
    rule: WindowRule | None = None,
    progress: Callable[[float], None] | None = None,
) -> Evaluation:
    """Every fold must score at least one session."""
    cohort, rule = observed_cohort(cohort), rule or WindowRule()
    sessions: list[ObservedSession] = []
    windows: list[Windows] = []
    simulated, elpds = [], []
    rescaled: list[NDArray[np.float64]] = []
    for number, fold in enumerate(folds):

        def advance(share: float, done: int = number) -> None:
            if progress:
                progress(0.9 * (done + share) / len(folds))

        scored = [s for s in cohort if s.session_id in fold.scored]
        engine = build_engine(fold.posterior)
        windows.append(forecast_windows(engine, cohort, fold.scored, rule, advance))
        windows[-1]["fold"] = number
        simulated.append(_simulated_counts(engine, cohort, fold.scored, rule.seed))
        rescaled += compensators(fold.posterior, scored)
        in_fit = np.array([s.session_id in fold.in_fit for s in scored])
        elpds.append(session_elpd(session_log_likelihoods(fold.posterior, scored), in_fit))
        sessions += scored

    all_windows, simulated_counts = np.concatenate(windows), np.hstack(simulated)
    evaluation = Evaluation(
        sessions=sessions,
        horizons=[score_horizon(all_windows, horizon) for horizon in rule.horizons],
        wasserstein=count_distance(_counts(sessions), simulated_counts),
        simulated_counts=simulated_counts,
        rescaling=check_rescaling(rescaled),
        residuals=_counts(sessions) - np.array([values[-1] for values in rescaled]),
        elpd=_joined(elpds),
    )
    if progress:
        progress(1.0)
    return evaluation


def _counts(sessions: Cohort) -> NDArray[np.int64]:
    return np.array([len(session.onsets) for session in sessions], dtype=np.int64)


def _simulated_counts(
    engine: Engine, cohort: Cohort, scored: Collection[str], seed: int
) -> NDArray[np.int64]:
    """The paper's Algorithm 1. Shuffling the paths gives each session of a trial its own draw."""
    rng = np.random.default_rng(seed)
    columns = []
    for session, opening in opening_states(engine, cohort, scored):
        paths = engine.count_paths(opening, 0.0, [session.duration], int(rng.integers(2**31)))
        columns.append(rng.choice(paths[:, 0], COUNT_TRIALS, replace=len(paths) < COUNT_TRIALS))
    return np.column_stack(columns)


def _joined(parts: Sequence[Elpd | Unavailable]) -> Elpd | Unavailable:
    available = [part for part in parts if isinstance(part, Elpd)]
    if len(available) < len(parts):
        return next(part for part in parts if isinstance(part, Unavailable))
    return Elpd.joined(available)
