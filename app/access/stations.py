"""Which stations are listening to a ward, and whether they can sound."""

from pydantic import BaseModel
from sqlalchemy import ColumnElement, Exists, and_, bindparam, exists, select

from app.access.tables import accounts, stations
from app.clock import SECOND
from app.db import Transaction
from app.prepared import Prepared

LAPSES_AFTER = 30 * SECOND
_RENEW = Prepared(
    stations.update()
    .where(stations.c.account_id == bindparam("of"), stations.c.id == bindparam("station"))
    .returning(stations.c.id)
)


class Station(BaseModel):
    ward: str
    can_sound: bool


def by_account(tx: Transaction) -> dict[int, list[Station]]:
    current = select(stations).join(accounts).where(is_current(tx.now), accounts.c.revoked_at.is_(None))
    found: dict[int, list[Station]] = {}
    for row in tx.execute(current.order_by(stations.c.ward, stations.c.id)):
        found.setdefault(row.account_id, []).append(Station(ward=row.ward, can_sound=row.can_sound))
    return found


def report(tx: Transaction, account_id: int, station_id: str, ward: str, can_sound: bool) -> None:
    state = {"ward": ward, "can_sound": can_sound, "reported_at": tx.now}
    if tx.run(_RENEW, state | {"of": account_id, "station": station_id}):
        return
    # Each load of a page has an id of its own, so the earlier ones would pile up.
    tx.execute(stations.delete().where(stations.c.account_id == account_id, ~is_current(tx.now)))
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
