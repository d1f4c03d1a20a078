"""A session's clock and context, for a model that uses them."""

from typing import NamedTuple

from app.context.signals import Signals, signals_of
from app.db import Transaction
from app.forecasts.outlook import Progress, ServedModel
from app.sessions.store import Session
from app.wards.store import require_ward
from inference.online.engine import Engine
from inference.online.situated import SituatedEngine


class Setting(NamedTuple):
    """Read inside a transaction, and applied outside it."""

    started_at: int | None = None
    timezone: str = "UTC"
    signals: Signals = Signals([])

    def around(self, engine: Engine, opening: Progress) -> Progress:
        if not isinstance(engine, SituatedEngine):
            return opening
        state = engine.situate(opening.state, self.started_at, self.timezone)
        return opening._replace(state=state).told(self.signals.found)


def setting_of(tx: Transaction, session: Session, model: ServedModel) -> Setting:
    if not (isinstance(model.engine, SituatedEngine) and session.start_known):
        return Setting()
    timezone = require_ward(tx, session.ward).timezone
    return Setting(session.started_at, timezone, signals_of(tx, session, model.kinds))
