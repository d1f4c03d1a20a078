"""Which stations are listening to a ward, and whether they can sound."""

from sqlalchemy import ColumnElement, Exists, and_, exists

from app.access.tables import accounts, stations
from app.clock import SECOND
from app.db import Transaction

LAPSES_AFTER = 30 * SECOND


def report(tx: Transaction, account_id: int, station_id: str, ward: str, can_sound: bool) -> None:
    # Each load of a page has an id of its own, so the earlier ones would pile up.
    tx.execute(stations.delete().where(stations.c.account_id == account_id, ~is_current(tx.now)))
    state = {"ward": ward, "can_sound": can_sound, "reported_at": tx.now}
    insert = tx.upsert(stations).values(account_id=account_id, id=station_id, **state)
    tx.execute(insert.on_conflict_do_update(index_elements=["account_id", "id"], set_=state))


def is_current(now: int | ColumnElement[int]) -> ColumnElement[bool]:
    """Bounded on both sides, or a clock that steps back would keep a dead station's report alive."""
    return and_(stations.c.reported_at > now - LAPSES_AFTER, stations.c.reported_at < now + LAPSES_AFTER)


def station_can_sound(ward: str | ColumnElement[str], now: int | ColumnElement[int]) -> Exists:
    """Whether an alert on `ward` would sound at a station. The arguments may be bound parameters."""
    return exists().where(
        stations.c.ward == ward,
        stations.c.can_sound,
        is_current(now),
        accounts.c.id == stations.c.account_id,
        accounts.c.revoked_at.is_(None),
    )
