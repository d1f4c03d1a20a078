"""Lets a model learn the patients on the wards before it takes over. The active one serves meanwhile."""

from collections.abc import Callable

from sqlalchemy import select

from app.audit.log import Actor
from app.db import Database, Transaction
from app.forecasts import checkpoints
from app.forecasts.catching_up import giving_way
from app.forecasts.checkpoints import Checkpoint
from app.forecasts.forecaster import Forecaster
from app.forecasts.memories import Memories
from app.forecasts.outlook import ServedModel
from app.models import registry
from app.models.registry import StoredModel
from app.patients.tables import ADMITTED, patients
from app.sessions import store


def rehearse(db: Database, model: ServedModel) -> list[Checkpoint]:
    """The checkpoints that the model needs for every admitted patient. It need not be stored yet."""
    with db.read_once() as tx:
        latest = store.latest_of(tx, select(patients.c.id).where(ADMITTED))
    memories = Memories()
    return [found for session in latest for found in memories.replay(db, session, model, giving_way(db))]


def prepare_and_activate(
    db: Database,
    actor: Actor,
    model_id: str,
    reason: str | None = None,
    forecaster: Forecaster | None = None,
    along_with: Callable[[Transaction], None] | None = None,
) -> StoredModel:
    """`along_with` runs first in the transaction that activates, so both happen or neither does."""
    with db.read_once() as tx:
        before = registry.active_model_id(tx)
        servable = registry.get_model(tx, model_id).error is None
        anyone = tx.scalar(select(patients.c.key).where(ADMITTED).limit(1))
        model = (forecaster or Forecaster()).model(tx, model_id) if servable and anyone else None
    if model is not None:
        checkpoints.save_gradually(db, model, rehearse(db, model))
    with db.write() as tx:
        if along_with:
            along_with(tx)
        activated = registry.activate(tx, actor, model_id, reason)
    checkpoints.keep_only(db, {model_id, before})
    return activated
