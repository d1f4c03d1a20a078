"""Stored models, and which one is active."""

import secrets
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from pydantic import BaseModel, Field
from sqlalchemy import Row, select

from app.audit import log
from app.db import Transaction
from app.errors import Conflict, NotFound
from app.http.fields import TimeOut
from app.models.families import FamilyChoice
from app.models.reference import Source
from app.models.tables import active_model, models
from app.sessions.store import check_again
from inference.families import FAMILIES, contextual
from inference.posterior import Posterior, published_posterior, summarize

PUBLISHED = "published"
MODELS = select(
    *(column for column in models.c if column.name not in ("draws", "fitted_sessions")),
    active_model.c.activated_at,
).outerjoin(active_model)
_ACTIVE = select(active_model.c.model_id)


class SafetyCheck(BaseModel):
    """How a refresh compared with the model that was then active. Lower loss is better."""

    outcome: Literal["passed", "refused", "skipped"]
    reason: str
    against: str
    sessions: int = 0
    candidate_loss: float | None = None
    active_loss: float | None = None


class StoredModel(BaseModel):
    id: str
    family: str
    source: Source
    active: bool
    activated_at: TimeOut | None
    created_at: TimeOut
    created_by: str
    error: str | None = Field(description="Why it cannot be activated.")
    seed: int | None
    fingerprint: str | None
    sessions: int | None = None
    onsets: int | None = None
    converged: bool | None = None
    divergences: int | None = None
    seconds: float | None = None
    sampler: dict[str, Any] | None = None
    parameters: dict[str, dict[str, float]] = {}
    safety_check: SafetyCheck | None = None
    choice: FamilyChoice | None = Field(default=None, description="Why `auto` chose its family.")
    warnings: list[str] = []
    effects: dict[str, dict[str, str | float]] = Field(default={}, description="Of context, as associations.")


@dataclass(frozen=True)
class Candidate:
    """A model to store. One with an `error` is kept for the record and never served."""

    family: str
    source: Source
    posterior: Posterior | None
    error: str | None = None
    seed: int | None = None
    fingerprint: str | None = None
    diagnostics: Mapping[str, Any] = field(default_factory=dict)
    fitted_sessions: list[int] | None = None


def describe(row: Row[*tuple[Any, ...]]) -> StoredModel:
    return StoredModel(**row._mapping, **row.diagnostics, active=row.activated_at is not None)


def get_model(tx: Transaction, model_id: str) -> StoredModel:
    row = tx.execute(MODELS.where(models.c.id == model_id)).first()
    if row is None:
        raise NotFound(f"there is no model {model_id!r}: `wardcast model list` shows them")
    return describe(row)


def active_model_id(tx: Transaction, *, lock: bool = False) -> str:
    model_id: str = tx.execute(_ACTIVE.with_for_update() if lock else _ACTIVE).scalar_one()
    return model_id


def load_posterior(tx: Transaction, model_id: str) -> Posterior:
    draws = tx.scalar(select(models.c.draws).filter_by(id=model_id))
    if draws is None:
        raise Conflict(f"the model {model_id!r} has no draws: {get_model(tx, model_id).error}")
    return Posterior.from_bytes(draws)


def new_model_id(family: str) -> str:
    return f"{family}-{secrets.token_hex(4)}"


def store_model(tx: Transaction, actor: log.Actor, candidate: Candidate, model_id: str | None = None) -> str:
    model_id = model_id or new_model_id(candidate.family)
    values = dict(vars(candidate))
    posterior = values.pop("posterior")
    if posterior is not None:
        values["draws"] = posterior.to_bytes()
        values["diagnostics"] = {"parameters": summarize(posterior), **candidate.diagnostics}
        if FAMILIES[posterior.family].uses_context:
            values["diagnostics"]["effects"] = contextual.effects(posterior.draws, posterior.labels)
    tx.execute(models.insert().values(id=model_id, created_at=tx.now, created_by=actor.name, **values))
    log.record(
        tx,
        actor,
        "model.stored",
        subject=model_id,
        detail={"source": candidate.source, "error": candidate.error},
    )
    return model_id


def activate(tx: Transaction, actor: log.Actor, model_id: str, reason: str | None = None) -> StoredModel:
    """Every replica serves it from its next request on, open sessions included.

    Activating a model that its refresh refused is recorded as an override.
    """
    model = get_model(tx, model_id)
    if model.error is not None:
        raise Conflict(f"the model {model_id!r} cannot be activated: {model.error}")
    before = active_model_id(tx, lock=True)
    tx.execute(active_model.update().values(model_id=model_id, activated_at=tx.now))
    check_again(tx)
    if model.safety_check and model.safety_check.outcome == "refused":
        detail = {"reason": reason, "refused_because": model.safety_check.reason}
        log.record(tx, actor, "model.check_overridden", subject=model_id, detail=detail)
    given = {"reason": reason} if reason else {}
    log.record(tx, actor, "model.activated", subject=model_id, detail={"before": before} | given)
    return get_model(tx, model_id)


def install_published(tx: Transaction) -> None:
    if tx.execute(active_model.select()).first() is None:
        store_model(tx, log.SERVICE, Candidate("exp", "published", published_posterior()), PUBLISHED)
        tx.execute(active_model.insert().values(slot=1, model_id=PUBLISHED, activated_at=tx.now))
