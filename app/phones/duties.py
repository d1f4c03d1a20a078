"""Who is on duty with a phone. A duty has an end, so that nobody is paged for ever."""

import hashlib
import secrets

from sqlalchemy import ColumnElement

from app.access.caller import Caller
from app.alerts.store import unresolved_in_ward
from app.audit import log
from app.clock import HOUR, rfc3339
from app.db import Transaction
from app.delivery import outbox, store
from app.delivery.audience import may_be_told
from app.delivery.tables import IS_PHONE, destinations
from app.errors import Conflict, Forbidden, InvalidInput, NotFound
from app.phones import settings
from app.phones.schemas import Duty, NewDuty
from app.wards.store import require_ward

_MOST_PHONES = 5


def find(tx: Transaction, caller: Caller, *conditions: ColumnElement[bool]) -> list[Duty]:
    rows = tx.execute(store.DESCRIBED.where(destinations.c.kind == "phone", *conditions))
    return [
        Duty(
            id=row.id,
            ward=row.ward,
            name=row.owner_name,
            mine=row.account_id == caller.account_id,
            phone=hashlib.sha256(row.url.encode()).hexdigest(),
            level=row.level,
            ends_at=row.ends_at,
            status=store.status_of(row),
            last_error=row.last_error if row.failures_in_a_row else None,
        )
        for row in rows
        if may_be_told(row, tx.now)
    ]


def begin(tx: Transaction, caller: Caller, ward: str, new: NewDuty, site: str) -> Duty:
    """Going on duty again with the same phone only moves the end."""
    require_ward(tx, ward)
    endpoint, allowed = new.subscription.endpoint, settings.read(tx)
    if not settings.allows(allowed, endpoint):
        service = settings.service_of(endpoint)
        raise InvalidInput(f"this browser's push service, {service}, is not on the list: an admin can add it")
    own, this_phone = destinations.c.account_id == caller.account_id, destinations.c.url == endpoint
    others = find(tx, caller, own, ~this_phone, destinations.c.ward == ward)
    if len(others) >= _MOST_PHONES:
        raise Conflict(f"you are on duty here with {_MOST_PHONES} phones already: take one off duty")
    store.end_duties(tx, caller.actor, "someone else took over the phone", this_phone, ~own)
    # Or its old tickets would hold again.
    store.end_duties(tx, log.SERVICE, "its time was up", this_phone, destinations.c.ends_at <= tx.now)
    ends_at = tx.now + max(round(new.hours * HOUR), 1)
    details = {"keys": new.subscription.keys.model_dump(), "site": site}
    terms = {"level": new.level, "ends_at": ends_at, "account_id": caller.account_id, "details": details}
    row = {"kind": "phone", "ward": ward, "url": endpoint, "include_patient_id": False, "created_at": tx.now}
    insert = tx.upsert(destinations).values(**row, **terms, secret=secrets.token_urlsafe(32))
    upsert = insert.on_conflict_do_update(index_elements=["ward", "url"], index_where=IS_PHONE, set_=terms)
    duty_id = tx.execute(upsert.returning(destinations.c.id)).scalar_one()
    detail = {"until": rfc3339(ends_at), "level": new.level, "host": settings.service_of(endpoint)}
    log.record(tx, caller.actor, "duty.started", ward=ward, subject=str(duty_id), detail=detail)
    outbox.warn_before_end(tx, duty_id, ends_at)
    for alert in unresolved_in_ward(tx, ward):
        outbox.catch_up(tx, duty_id, alert)
    return _lock_own(tx, caller, ward, duty_id)


def end(tx: Transaction, caller: Caller, ward: str, duty_id: int) -> None:
    _lock_own(tx, caller, ward, duty_id)
    store.end_duties(tx, caller.actor, "taken off duty", destinations.c.id == duty_id)


def send_test(tx: Transaction, caller: Caller, ward: str, duty_id: int) -> Duty:
    duty = _lock_own(tx, caller, ward, duty_id)
    outbox.add_test(tx, duty_id, "phone")
    log.record(tx, caller.actor, "duty.tested", ward=ward, subject=str(duty_id))
    return duty


def _lock_own(tx: Transaction, caller: Caller, ward: str, duty_id: int) -> Duty:
    this = (destinations.c.id == duty_id, destinations.c.ward == ward)
    tx.execute(destinations.select().where(*this).with_for_update())
    for duty in find(tx, caller, *this):
        if not duty.mine and caller.role != "admin":
            raise Forbidden("this is someone else's phone: only they or an admin can do that")
        return duty
    raise NotFound("that phone is not on duty on this ward")
