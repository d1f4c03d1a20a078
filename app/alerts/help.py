"""An observer's call for help."""

from sqlalchemy import select

from app.access.caller import Caller
from app.alerts import lifecycle, store, wording
from app.alerts.lifecycle import Alert
from app.alerts.monitor import Judgement
from app.alerts.tables import help_calls
from app.db import Transaction
from app.services import Services
from app.sessions.observation import audit
from app.sessions.store import Session


def call_for_help(
    tx: Transaction, services: Services, caller: Caller, session: Session, call_id: str
) -> tuple[Alert, bool]:
    """Returns the alert, and whether it is new. Another call while it is up asks for an answer again."""
    call = {"session_key": session.key, "id": call_id}
    if alert_id := tx.scalar(select(help_calls.c.alert_id).filter_by(**call)):
        return store.get(tx, alert_id), False
    session.note_contact(tx.now)
    judgement = Judgement(tx, services, session)
    earlier = judgement.alerts.get("help")
    if earlier is None:
        judgement.raise_alert("help", "high", wording.HELP)
    elif not earlier.sounding:
        judgement.take(lifecycle.call_again(earlier, tx.now))
    alert = judgement.finish().alerts["help"]
    tx.execute(help_calls.insert().values(**call, alert_id=alert.id))
    audit(tx, caller.actor, "help.called", session, alert_id=alert.id)
    return alert, earlier is None
