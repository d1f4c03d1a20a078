"""The nightly refresh. Its next time is in the database, so any worker may start it, and only one does."""

from datetime import datetime, time, timedelta
from typing import Annotated
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, Field, StrictBool
from sqlalchemy import select

from app.audit import log
from app.clock import to_datetime, to_ms
from app.db import Database, Transaction
from app.http.fields import Body, Name, TimeOut
from app.jobs import queue
from app.jobs.tables import jobs
from app.models import registry
from app.models.families import check_family_or_auto
from app.models.tables import refresh_schedule

_SCHEDULE = log.Actor("nightly schedule")


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError("is not a time zone, such as America/New_York") from None
    return name


class Schedule(Body):
    enabled: StrictBool
    time: str = Field(default="02:00", pattern=r"^([01][0-9]|2[0-3]):[0-5][0-9]$")
    timezone: Annotated[Name, AfterValidator(_known_zone)] = "UTC"
    family: Name | None = Field(default=None, description="That of the active model if null.")
    next_at: object = Field(
        default=None, exclude=True, description="Ignored, so that an answer can be sent back."
    )


class StoredSchedule(Schedule):
    next_at: TimeOut | None = None


def get_schedule(tx: Transaction) -> StoredSchedule:
    row = tx.execute(refresh_schedule.select()).first()
    return StoredSchedule(**row.settings, next_at=row.next_at) if row else StoredSchedule(enabled=False)


def set_schedule(tx: Transaction, actor: log.Actor, schedule: Schedule) -> StoredSchedule:
    if schedule.family is not None:
        check_family_or_auto(schedule.family)
    values = {
        "settings": schedule.model_dump(),
        "next_at": _next_time(schedule, tx.now) if schedule.enabled else None,
    }
    insert = tx.upsert(refresh_schedule).values(slot=1, **values)
    tx.execute(insert.on_conflict_do_update(index_elements=["slot"], set_=values))
    log.record(tx, actor, "model.schedule_changed", detail=schedule.model_dump())
    return get_schedule(tx)


def start_if_due(db: Database) -> None:
    """However many nights were missed, one refresh makes up for them."""
    with db.read() as tx:
        schedule = get_schedule(tx)
        if schedule.next_at is None or schedule.next_at > tx.now:
            return
    with db.write() as tx:
        unchanged = refresh_schedule.update().filter_by(next_at=schedule.next_at)
        if not tx.execute(unchanged.values(next_at=_next_time(schedule, tx.now))).rowcount:
            return
        unfinished = select(jobs.c.id).filter_by(created_by=_SCHEDULE.name, finished_at=None)
        if tx.execute(unfinished).first() is None:
            family = schedule.family or registry.get_model(tx, registry.active_model_id(tx)).family
            params = {
                "family": family,
                "activate": True,
                "seed": 0,
                "paper_settings": False,
                "scheduled": True,
            }
            queue.enqueue(tx, _SCHEDULE, "refresh", params)


def _next_time(schedule: Schedule, now: int) -> int:
    zone, of_day = ZoneInfo(schedule.timezone), time.fromisoformat(schedule.time)
    today = to_datetime(now).astimezone(zone).date()
    times = (to_ms(datetime.combine(today + timedelta(days=ahead), of_day, zone)) for ahead in range(3))
    return next(at for at in times if at > now)
