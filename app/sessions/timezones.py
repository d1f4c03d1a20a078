"""A ward's time zone, on which forecasts by the hour of day depend."""

from sqlalchemy import select

from app.audit.log import Actor
from app.db import Transaction
from app.sessions.store import check_again
from app.sessions.tables import sessions
from app.wards import store as wards


def change_timezone(tx: Transaction, actor: Actor, ward: str, timezone: str) -> None:
    if wards.require_ward(tx, ward).timezone != timezone:
        wards.set_timezone(tx, actor, ward, timezone)
        ever_here = sessions.c.patient_id.in_(
            select(sessions.c.patient_id).filter_by(ward=ward).correlate(None)
        )
        check_again(tx, ever_here)
        tx.execute(sessions.update().where(ever_here).values(past_revision=sessions.c.past_revision + 1))
