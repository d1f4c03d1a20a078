"""Fits a family to the stored sessions. This imports JAX, so the serving process never imports it."""

import logging
from collections.abc import Callable
from dataclasses import asdict, replace

from sqlalchemy import select

from app.db import Database
from app.models.auto import choice_of
from app.models.registry import Candidate
from app.sessions.tables import sessions
from inference.cohort import Cohort, apart, fingerprint
from inference.evaluation.choice import Selection
from inference.fitting.fit import PAPER_SETTINGS, TooLittleData, fit
from inference.steering import steering_warning

_log = logging.getLogger(__name__)


def fit_candidate(
    db: Database,
    cohort: Cohort,
    family: str,
    seed: int,
    paper_settings: bool,
    progress: Callable[[float], None],
    selection: Selection | None = None,
) -> Candidate:
    """A fit that fails comes back as a candidate with an error, so that its reason is kept."""
    cohort = apart(cohort) if paper_settings else cohort
    with db.read() as tx:
        keys = {row.id: row.key for row in tx.execute(select(*sessions.c["id", "key"]))}
    known: dict[str, object] = {"sessions": len(cohort), "onsets": sum(len(s.onsets) for s in cohort)}
    if choice := choice_of(selection):
        known["choice"] = choice.model_dump()
    attempt = Candidate(
        family,
        "fitted",
        posterior=None,
        seed=seed,
        fingerprint=fingerprint(cohort),
        diagnostics=known | {"converged": False},
        fitted_sessions=[keys[s.session_id] for s in cohort if s.session_id in keys],
    )
    try:
        result = fit(
            cohort, family, seed=seed, settings=PAPER_SETTINGS if paper_settings else None, progress=progress
        )
    except TooLittleData as error:
        return replace(attempt, error=f"too little data: {error}")
    except Exception as error:
        _log.debug("the fit failed", exc_info=True)
        return replace(
            attempt, error=f"the fit failed: {type(error).__name__}: {str(error).partition(chr(10))[0]}"
        )
    diagnostics = known | {
        "converged": result.converged,
        "divergences": result.divergences,
        "seconds": result.seconds,
        "sampler": asdict(result.settings),
        "parameters": result.parameters,
        "warnings": [warning] if (warning := steering_warning(result.posterior)) else [],
    }
    problem = None if result.converged else f"the fit did not converge: {'; '.join(result.problems)}"
    return replace(attempt, posterior=result.posterior, diagnostics=diagnostics, error=problem)
