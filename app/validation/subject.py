"""A stored model with the sessions to judge it on, and whether it has seen them."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

from sqlalchemy import ColumnElement, select

from app.db import Database, Transaction
from app.errors import Conflict
from app.forecasts.schemas import ModelRef
from app.models import registry
from app.models.registry import StoredModel
from app.models.tables import models
from app.sessions.history import load_cohort
from app.sessions.tables import sessions
from app.wards.store import require_ward
from inference.cohort import ObservedSession
from inference.posterior import Posterior

Basis = Literal["in_sample", "held_out", "mixed", "unknown"]
BASIS_NOTES: dict[Basis, str] = {
    "in_sample": "In-sample: the model was fitted to these sessions, so it may do worse on new ones.",
    "held_out": "Held out: the model was not fitted to any of these sessions.",
    "mixed": "Partly in-sample: the model was fitted to some of these sessions.",
    "unknown": "May be in-sample: it is not known whether the model was fitted to these sessions.",
}


@dataclass(frozen=True)
class Exposure:
    """The ids of the sessions that a model's fit saw, and of those that it may have seen."""

    seen: frozenset[str] = frozenset()
    maybe_seen: frozenset[str] = frozenset()

    def basis(self, session_ids: Collection[str]) -> Basis:
        if self.seen.issuperset(session_ids):
            return "in_sample"
        if not self.seen.isdisjoint(session_ids):
            return "mixed"
        return "held_out" if self.maybe_seen.isdisjoint(session_ids) else "unknown"

    def is_new(self, session_id: str) -> bool:
        return session_id not in self.seen and session_id not in self.maybe_seen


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


def exposure_of(tx: Transaction, model: StoredModel) -> Exposure:
    if model.source == "published":
        return Exposure()
    fitted = tx.scalar(select(models.c.fitted_sessions).filter_by(id=model.id))
    stored = tx.execute(select(*sessions.c["key", "id", "import_id", "started_at"])).all()
    if fitted is None:
        # Draws made elsewhere cannot have seen what was recorded here after they were loaded.
        earlier = (row for row in stored if row.import_id is not None or row.started_at < model.created_at)
        return Exposure(maybe_seen=frozenset(row.id for row in earlier))
    keys = set(fitted)
    seen = frozenset(row.id for row in stored if row.key in keys)
    if len(seen) == len(keys):
        return Exposure(seen)
    # Sessions of the fit have been removed, and an import may have brought them back as new rows.
    return Exposure(seen, frozenset(row.id for row in stored if row.import_id is not None) - seen)
