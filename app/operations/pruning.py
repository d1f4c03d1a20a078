"""Removes models that nothing needs any more. A nightly refresh would otherwise add one for ever."""

from sqlalchemy import func, select

from app.alerts.events import latest_seqs
from app.alerts.tables import alert_events
from app.audit import log
from app.audit.tables import audit_log
from app.clock import DAY
from app.db import Database
from app.forecasts import checkpoints
from app.models import registry
from app.models.tables import active_model, models

_UNUSED_FOR = 30 * DAY
_KEPT_FOR_ROLLBACK = 3
# Reads are kept short, for a SQLite without WAL.
_ROWS_PER_READ = 5000
_CITED = alert_events.c.evidence[("model", "id")].as_string()


def prune_models(db: Database) -> list[str]:
    """Returns the ids of those that were removed."""
    with db.read() as tx:
        long_ago, activation = tx.now - _UNUSED_FOR, tx.execute(active_model.select()).one()
        created_at = {row.id: row.created_at for row in tx.execute(select(*models.c["id", "created_at"]))}
    old = {id for id, at in created_at.items() if at < long_ago} - {activation.model_id, registry.PUBLISHED}
    if not old:
        return []
    replaced_at = _when_replaced(db)
    replaced_at.pop(activation.model_id, None)
    rollbacks = list(replaced_at)[-_KEPT_FOR_ROLLBACK:]
    unused = {id for id in old if replaced_at.get(id, 0) < long_ago and id not in rollbacks}
    if not unused:
        return []
    checkpoints.keep_only(db, created_at.keys() - unused)
    removed = []
    for model_id in sorted(unused - _cited(db)):
        with db.write() as tx:
            if tx.execute(active_model.select().with_for_update()).one() != activation:
                break  # what is in use has changed meanwhile
            tx.execute(models.delete().filter_by(id=model_id))
            log.record(tx, log.SERVICE, "model.pruned", subject=model_id)
        removed.append(model_id)
    return removed


def _when_replaced(db: Database) -> dict[str, int]:
    """When each model last stopped being the active one, the latest last."""
    with db.read() as tx:
        last_id = tx.scalar(select(func.max(audit_log.c.id))) or 0
    replaced_at: dict[str, int] = {}
    activations = select(*audit_log.c["at", "detail"]).filter_by(action="model.activated")
    for first in range(0, last_id + 1, 10 * _ROWS_PER_READ):
        some = activations.where(audit_log.c.id.between(first, first + 10 * _ROWS_PER_READ - 1))
        with db.read() as tx:
            for at, detail in tx.execute(some.order_by(audit_log.c.id)):
                replaced_at.pop(detail["before"], None)
                replaced_at[detail["before"]] = at
    return replaced_at


def _cited(db: Database) -> set[str]:
    with db.read() as tx:
        latest = latest_seqs(tx)
    cited: set[str] = set()
    for ward, last_seq in latest.items():
        for first in range(0, last_seq + 1, _ROWS_PER_READ):
            some = (
                alert_events.c.ward == ward,
                alert_events.c.seq.between(first, first + _ROWS_PER_READ - 1),
            )
            with db.read() as tx:
                cited.update(tx.execute(select(_CITED).where(*some).distinct()).scalars())
    return cited
