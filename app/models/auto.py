"""Turns a family's name, which may be `auto`, into the family to fit. This imports JAX."""

from collections.abc import Callable

from app.models.families import AUTO, FamilyChoice
from inference.cohort import Cohort
from inference.evaluation.choice import Selection, select_family

# Of a job's progress, when it goes on to fit the winner.
CHOOSING_SHARE = 0.4


def resolve(
    cohort: Cohort, family: str, seed: int, paper_settings: bool, progress: Callable[[float], None]
) -> tuple[Selection, Callable[[float], None]]:
    """Also gives the way to report the rest of the work."""
    if family != AUTO:
        return Selection(family, reason=""), progress
    selection = select_family(
        cohort,
        seed=seed,
        sessions_apart=paper_settings,
        progress=lambda done: progress(CHOOSING_SHARE * done),
    )
    return selection, lambda done: progress(CHOOSING_SHARE + (1 - CHOOSING_SHARE) * done)


def choice_of(selection: Selection | None) -> FamilyChoice | None:
    """None if the family was named."""
    if selection is None or not selection.reason:
        return None
    return FamilyChoice(
        reason=selection.reason, log_loss=dict(selection.losses), horizons_min=list(selection.horizons)
    )
