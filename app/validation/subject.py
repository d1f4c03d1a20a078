"""A stored model with the sessions to judge it on, and whether it has seen them."""

from dataclasses import dataclass

from sqlalchemy import ColumnElement

from app.db import Database
from app.errors import Conflict
from app.models import registry
from app.models.exposure import Basis, Exposure, exposure_of
from app.models.reference import ModelRef
from app.models.registry import StoredModel
from app.sessions.history import load_cohort
from app.sessions.tables import sessions
from app.wards.store import require_ward
from inference.cohort import ObservedSession
from inference.posterior import Posterior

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
    def session_ids(self) -> set[str]:
        return {session.session_id for session in self.cohort}


def load_subject(
    db: Database, model_id: str | None, ward: str | None, *conditions: ColumnElement[bool]
) -> Subject:
    """The active model unless one is named, with the ended sessions of one ward or of all."""
    with db.read() as tx:
        if ward is not None:
            require_ward(tx, ward)
            conditions = (*conditions, sessions.c.ward == ward)
        model = registry.get_model(tx, registry.active_model_id(tx) if model_id is None else model_id)
        posterior, exposure = registry.load_posterior(tx, model.id), exposure_of(tx, model)
    cohort = load_cohort(db, *conditions)
    if not cohort:
        raise Conflict(
            "not available: there are no ended sessions to judge by, so import or record some first"
        )
    return Subject(model, posterior, cohort, exposure)
