"""Whether a sounding alert would reach anybody."""

from collections import Counter, defaultdict

from pydantic import BaseModel, Field
from sqlalchemy import BigInteger, ColumnElement, Exists, bindparam, exists, select

from app.access.stations import station_can_sound
from app.db import Transaction
from app.delivery.audience import STANDING, WITH_OWNERS, may_be_told
from app.delivery.interface import Stored
from app.delivery.tables import destinations
from app.prepared import Prepared
from app.sessions.tables import COUNTED, sessions
from app.wards.tables import wards

_STATION = station_can_sound(wards.c.id, bindparam("now", type_=BigInteger)).label("station")
# One whose last attempt failed does not count until another succeeds.
_WORKING = (destinations.c.ward == wards.c.id) & (destinations.c.failures_in_a_row == 0)
_LISTENERS = select(_STATION, *STANDING).select_from(wards.outerjoin(WITH_OWNERS, _WORKING))
_OF_ONE_WARD = Prepared(_LISTENERS.where(wards.c.id == bindparam("ward")))
_OF_EVERY_WARD = _LISTENERS.add_columns(wards.c.id.label("ward_id"), wards.c.name).order_by(wards.c.id)
_OPEN = select(sessions.c.ward).where(sessions.c.ended_at.is_(None), COUNTED)


class Coverage(BaseModel):
    ward: str
    name: str
    watched: bool
    open_sessions: int
    station: bool = Field(description="Whether a station can sound.")
    phones: int = Field(description="On duty, and working.")
    channels: int
    webhooks: int


def watch_hints(ward: ColumnElement[str]) -> tuple[Exists, Exists]:
    """For a query that binds `now`: whether a station can sound, and whether anyone else may listen."""
    working = exists().where(destinations.c.ward == ward, destinations.c.failures_in_a_row == 0)
    return station_can_sound(ward, bindparam("now", type_=BigInteger)), working


def is_watched(tx: Transaction, ward: str) -> bool:
    rows = tx.run(_OF_ONE_WARD, {"ward": ward, "now": tx.now})
    return any(row.station or _listens(row, tx.now) for row in rows)


def coverage(tx: Transaction) -> list[Coverage]:
    """Who would hear an alert, on every ward."""
    open_sessions = Counter(tx.execute(_OPEN).scalars())
    by_ward = defaultdict(list)
    for row in tx.execute(_OF_EVERY_WARD, {"now": tx.now}):
        by_ward[row.ward_id].append(row)
    return [_coverage(rows, open_sessions[ward], tx.now) for ward, rows in by_ward.items()]


def _coverage(rows: list[Stored], open_sessions: int, now: int) -> Coverage:
    ward, kinds = rows[0], [row.kind for row in rows if _listens(row, now)]
    return Coverage(
        ward=ward.ward_id,
        name=ward.name,
        watched=bool(ward.station or kinds),
        open_sessions=open_sessions,
        station=ward.station,
        phones=kinds.count("phone"),
        channels=kinds.count("channel"),
        webhooks=kinds.count("webhook"),
    )


def _listens(row: Stored, now: int) -> bool:
    return row.id is not None and may_be_told(row, now)
