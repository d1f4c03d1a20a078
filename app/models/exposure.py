"""Which of the stored sessions a model's fit has seen."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

from sqlalchemy import select

from app.db import Transaction
from app.models.registry import StoredModel
from app.models.tables import models
from app.sessions.tables import sessions

Basis = Literal["in_sample", "held_out", "mixed", "unknown"]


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
