"""Reads and writes alert rows."""

from collections.abc import Collection

from sqlalchemy import bindparam, select

from app.alerts.lifecycle import Alert
from app.alerts.policy import Level
from app.alerts.tables import alerts
from app.db import Transaction
from app.errors import NotFound
from app.prepared import Prepared
from app.sessions.store import Session
from app.sessions.tables import sessions

ALERTS = select(alerts, sessions.c.id.label("session_id"), sessions.c.patient_id, sessions.c.ward).join(
    sessions
)
_UNRESOLVED = ALERTS.where(alerts.c.resolved_at.is_(None))
_IN_WARD = _UNRESOLVED.where(sessions.c.ward == bindparam("ward")).order_by(alerts.c.key)
_INSERT = Prepared(alerts.insert().inline())
_UPDATE = Prepared(alerts.update().where(alerts.c.id == bindparam("alert_id")))


def get(tx: Transaction, alert_id: str) -> Alert:
    row = tx.execute(ALERTS.where(alerts.c.id == alert_id)).first()
    if row is None:
        raise NotFound(f"there is no alert {alert_id!r}")
    return Alert(**row._mapping)


def unresolved_in_ward(tx: Transaction, ward: str) -> list[Alert]:
    return [Alert.model_validate(row._asdict()) for row in tx.execute(_IN_WARD, {"ward": ward})]


def levels_at_end(tx: Transaction, session_keys: Collection[int]) -> dict[int, Level]:
    """For those of the sessions that ended during a risk alert, its level."""
    cut_short = alerts.c.resolution.in_(("session_ended", "session_abandoned"))
    query = select(*alerts.c["session_key", "level"]).where(
        alerts.c.session_key.in_(session_keys), alerts.c.kind == "risk", cut_short
    )
    return {row.session_key: row.level for row in tx.execute(query.order_by(alerts.c.key))}


def save(tx: Transaction, session: Session, alert: Alert, is_new: bool = False) -> None:
    values = {name: value for name, value in alert if name in alerts.c}
    if is_new:
        tx.run(_INSERT, values | {"session_key": session.key})
    else:
        tx.run(_UPDATE, {"alert_id": values.pop("id"), **values})
