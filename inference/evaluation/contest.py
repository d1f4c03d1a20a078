"""Several forecasters on the same held-out windows: on all of them, and on first onsets alone."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from inference.cohort import Cohort, observed_cohort
from inference.evaluation.holdout import Split
from inference.evaluation.learner import LEARNER, LEARNER_IN_CONTEXT, learner_forecasts
from inference.evaluation.results import Estimate, Unavailable
from inference.evaluation.scorer import Scorer
from inference.evaluation.windows import QUIET_HORIZONS, TiledRule, Windows, after_quiet, forecast_windows
from inference.families.base import Floats
from inference.online.engine import Engine


class Entrant(NamedTuple):
    """An engine enters twice, by the `median` and the `mean` of its draws. A learner has no statistic."""

    name: str
    statistic: str | None = None


@dataclass(frozen=True)
class Skill:
    auc: Estimate | Unavailable
    log_loss: Estimate


class Standings:
    """The entrants' forecasts of one set of windows."""

    def __init__(self, windows: Windows, forecasts: Mapping[Entrant, Floats]) -> None:
        self.windows, self.forecasts = windows, forecasts
        self._scorer = Scorer(windows)
        self.positives = int(self._scorer.positive.sum())

    @property
    def learners(self) -> list[Entrant]:
        return [entrant for entrant in self.forecasts if entrant.statistic is None]

    def skill(self, entrant: Entrant) -> Skill:
        own = self.forecasts[entrant]
        return Skill(self._scorer.auc(own), self._scorer.log_loss(own))

    def gain(self, entrant: Entrant, rival: Entrant) -> Skill:
        """Paired differences. Both are above 0 where `entrant` is the better."""
        own, other = self.forecasts[entrant], self.forecasts[rival]
        return Skill(self._scorer.auc_gain(own, other), self._scorer.log_loss_gain(own, other))


@dataclass(frozen=True)
class Contest:
    """`absent` says why a learner could not enter."""

    horizon_min: float
    overall: Standings | Unavailable
    first_onsets: Standings | Unavailable
    absent: Mapping[str, Unavailable]

    @property
    def quiet_min(self) -> float:
        return QUIET_HORIZONS * self.horizon_min


def hold_contest(
    cohort: Cohort,
    splits: Sequence[Split],
    engines: Mapping[str, Sequence[Engine]],
    horizon: float,
    *,
    learners: Sequence[str] = (LEARNER, LEARNER_IN_CONTEXT),
    most_windows: int | None = None,
    group_of: Callable[[str], str] = str,
) -> Contest:
    """Each of the `engines`, of which there is at least one, has been fitted once for each split.

    Intervals resample patients, or the groups that `group_of` puts them in.
    """
    cohort = observed_cohort(cohort)
    tiles = sum(session.duration // horizon for split in splits for session in split.held_out)
    rule = TiledRule([horizon], every=1 + int(tiles // (most_windows or np.inf)))
    forecasts: dict[Entrant, Floats] = {}
    for name, fitted in engines.items():
        parts = [
            forecast_windows(engine, cohort, {s.session_id for s in split.held_out}, rule)
            for split, engine in zip(splits, fitted, strict=True)
        ]
        windows = np.concatenate(parts)
        forecasts[Entrant(name, "median")] = windows["p_onset"]
        forecasts[Entrant(name, "mean")] = windows["mean_p_onset"]
    if not len(windows):
        none = Unavailable(f"no session lasts the {2 * horizon:g} minutes that this horizon needs")
        return Contest(horizon, none, none, {})
    windows["fold"] = np.repeat(np.arange(len(parts)), [len(part) for part in parts])
    windows["patient"] = [group_of(patient) for patient in windows["patient"]]
    absent = {}
    for name in learners:
        learned = _learned(cohort, splits, parts, in_context=name == LEARNER_IN_CONTEXT)
        if isinstance(learned, Unavailable):
            absent[name] = learned
        else:
            forecasts[Entrant(name)] = learned
    return Contest(horizon, Standings(windows, forecasts), _first_onsets(windows, forecasts), absent)


def _learned(
    cohort: Cohort, splits: Sequence[Split], parts: Sequence[Windows], in_context: bool
) -> Floats | Unavailable:
    by_id, found = {session.session_id: session for session in cohort}, []
    for split, windows in zip(splits, parts, strict=True):
        if len(windows):
            training = [by_id.get(session.session_id, session) for session in split.training]
            forecast = learner_forecasts(cohort, training, windows, in_context=in_context)
            if isinstance(forecast, Unavailable):
                return forecast
            found.append(forecast)
    return np.concatenate(found)


def _first_onsets(windows: Windows, forecasts: Mapping[Entrant, Floats]) -> Standings | Unavailable:
    quiet = after_quiet(windows)
    if not quiet.any():
        return Unavailable(f"no window follows {QUIET_HORIZONS * windows['horizon'][0]:g} quiet minutes")
    return Standings(windows[quiet], {entrant: own[quiet] for entrant, own in forecasts.items()})
