"""A stored model with the sessions to judge it on, and whether it has seen them."""

from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import ColumnElement, select

from app.clock import DAY
from app.context.cohort import with_context
from app.db import Database
from app.errors import Conflict
from app.models import registry
from app.models.exposure import Basis, Exposure, exposure_of
from app.models.reference import ModelRef
from app.models.registry import StoredModel
from app.sessions.history import load_cohort
from app.sessions.tables import COUNTED, sessions
from app.wards.store import require_ward
from inference.cohort import ObservedSession
from inference.families import FAMILIES
from inference.posterior import Posterior
from inference.steering import steering_warning

# How much history the serving process reads before the sessions that it replays.
SERVING_LOOK_BACK = 28 * DAY
BASIS_NOTES: dict[Basis, str] = {
    "in_sample": "In-sample: the model was fitted to these sessions, so it may do worse on new ones.",
    "held_out": "Held out: the model was not fitted to any of these sessions.",
    "mixed": "Partly in-sample: the model was fitted to some of these sessions.",
    "unknown": "May be in-sample: it is not known whether the model was fitted to these sessions.",
}


@dataclass(frozen=True)
class Subject:
    model: StoredModel
    posterior: Posterior
    cohort: list[ObservedSession]
    exposure: Exposure

    @property
    def ref(self) -> ModelRef:
        return ModelRef(id=self.model.id, family=self.model.family, source=self.model.source)

    @property
    def steering(self) -> str | None:
        """A warning, if the paper's fixed priors rather than this unit's data decided the fit."""
        return steering_warning(self.posterior) if self.model.source == "fitted" else None

    @property
    def session_ids(self) -> set[str]:
        return {session.session_id for session in self.cohort}


def load_subject(
    db: Database,
    model_id: str | None,
    ward: str | None,
    *conditions: ColumnElement[bool],
    look_back: int | None = None,
) -> Subject:
    """The active model unless one is named, with the ended sessions of one ward or of all."""
    with db.read() as tx:
        if ward is not None:
            require_ward(tx, ward)
            conditions = (*conditions, sessions.c.ward == ward)
        model = registry.get_model(tx, registry.active_model_id(tx) if model_id is None else model_id)
        posterior, exposure = registry.load_posterior(tx, model.id), exposure_of(tx, model)
    # Only the serving process limits its look back, and it reads no context that the model would pass over.
    context = look_back is None or FAMILIES[model.family].uses_context
    cohort = load_with_past(db, *conditions, look_back=look_back, context=context)
    if not cohort:
        raise Conflict(
            "not available: there are no ended sessions to judge by, so import or record some first"
        )
    return Subject(model, posterior, cohort, exposure)


def load_with_past(
    db: Database, *conditions: ColumnElement[bool], look_back: int | None = None, context: bool = True
) -> list[ObservedSession]:
    """The cohort that meets `conditions`, linked to its patients' earlier sessions on any ward.

    With `look_back`, only to those that ended within so many milliseconds of its first.
    """
    cohort = _load_linked(db, conditions, look_back) if conditions else load_cohort(db)
    return with_context(db, cohort) if context else cohort


def _load_linked(
    db: Database, conditions: Sequence[ColumnElement[bool]], look_back: int | None
) -> list[ObservedSession]:
    chosen = select(*sessions.c["id", "started_at"]).where(
        COUNTED, sessions.c.ended_at.is_not(None), *conditions
    )
    with db.read() as tx:
        starts = {row.id: row.started_at for row in tx.execute(chosen)}
    if not starts:
        return []
    patients = chosen.with_only_columns(sessions.c.patient_id).correlate(None)
    past = [sessions.c.patient_id.in_(patients), sessions.c.started_at <= max(starts.values())]
    if look_back is not None:
        past.append(sessions.c.ended_at >= min(starts.values()) - look_back)
    return [session for session in load_cohort(db, *past) if session.session_id in starts]
