"""Tests a refresh against the active model before it may serve. This imports JAX."""

from collections.abc import Callable
from functools import cached_property

from app.db import Database
from app.models import registry
from app.models.exposure import exposure_of
from app.models.registry import SafetyCheck
from inference.cohort import Cohort, apart
from inference.evaluation.choice import Selection, trial_split
from inference.evaluation.comparison import Comparison, compare_forecasts
from inference.evaluation.holdout import Split
from inference.evaluation.results import Unavailable
from inference.evaluation.trial_fits import fit_splits
from inference.online.build import build_engine
from inference.online.engine import Engine


class Trial:
    """The candidate's family, fitted without the later sessions so that they can judge it."""

    def __init__(
        self,
        cohort: Cohort,
        family: str,
        seed: int,
        progress: Callable[[float], None],
        sessions_apart: bool = False,
        selection: Selection | None = None,
    ) -> None:
        """A candidate fitted with `sessions_apart` is still scored as it would be served.

        The held-out fit of a `selection` is used again.
        """
        self._sessions_apart, self._selection = sessions_apart, selection
        self._cohort, self._family, self._seed, self._progress = cohort, family, seed, progress

    def check_against(self, db: Database, active_id: str) -> SafetyCheck:
        if isinstance(self._fitted, Unavailable):
            return _skipped(active_id, self._fitted)
        split, candidate = self._fitted
        with db.read() as tx:
            active = registry.get_model(tx, active_id)
            posterior, seen = registry.load_posterior(tx, active_id), exposure_of(tx, active).seen
        held_out = {session.session_id for session in split.held_out}
        rival = active_id
        result = compare_forecasts(candidate, build_engine(posterior), self._cohort, held_out)
        if isinstance(result, Comparison) and result.clearly_worse and seen & held_out:
            # The active model has seen the answers. Without this, one that learns patients would never lose.
            its_own = Split([s for s in split.training if s.session_id in seen], split.held_out)
            fairly = self._engine(active.family, its_own, None)
            if not isinstance(fairly, Unavailable):
                rival = f"{active_id} refitted without them"
                result = compare_forecasts(candidate, fairly, self._cohort, held_out)
        if isinstance(result, Unavailable):
            return _skipped(active_id, result)
        verdict = "clearly worse" if result.clearly_worse else "not clearly worse"
        return SafetyCheck(
            outcome="refused" if result.clearly_worse else "passed",
            reason=(
                f"on {len(held_out)} later sessions held out from its fit, {self._family} was {verdict} than "
                f"{rival} (log loss {result.candidate_loss:.3f} against {result.incumbent_loss:.3f}, "
                f"a difference of {result.low:+z.3f} to {result.high:+z.3f})"
            ),
            against=active_id,
            sessions=len(held_out),
            candidate_loss=result.candidate_loss,
            active_loss=result.incumbent_loss,
        )

    @cached_property
    def _fitted(self) -> tuple[Split, Engine] | Unavailable:
        chosen = self._selection
        if chosen and chosen.split and self._family in chosen.trials:
            return chosen.split, build_engine(chosen.trials[self._family])
        split = trial_split(self._cohort)
        if isinstance(split, Unavailable):
            return split
        training = apart(split.training) if self._sessions_apart else split.training
        engine = self._engine(self._family, Split(training, split.held_out), self._progress)
        return engine if isinstance(engine, Unavailable) else (split, engine)

    def _engine(
        self, family: str, split: Split, progress: Callable[[float], None] | None
    ) -> Engine | Unavailable:
        fits = fit_splits(family, [split], seed=self._seed, progress=progress)
        return fits if isinstance(fits, Unavailable) else build_engine(fits.folds[0].posterior)


def _skipped(active_id: str, why: Unavailable) -> SafetyCheck:
    reason = f"there is too little data to compare it with {active_id}: {why.reason}"
    return SafetyCheck(outcome="skipped", reason=reason, against=active_id)
