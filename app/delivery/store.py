"""Creates, changes and describes destinations. `model` says which kind is meant."""

from collections.abc import Mapping
from typing import Any, TypeVar

from pydantic import BaseModel
from sqlalchemy import ColumnElement, Label, func, select

from app.audit import log
from app.db import Transaction
from app.delivery import outbox
from app.delivery.audience import STANDING, WITH_OWNERS, may_be_told
from app.delivery.interface import Stored
from app.delivery.schemas import DeliveryState, Destination, Kind, Status
from app.delivery.tables import deliveries, destinations
from app.errors import NotFound
from app.wards.store import require_ward

_Model = TypeVar("_Model", bound=Destination)
_FAILING_AFTER = 5


def _count(state: DeliveryState) -> Label[int]:
    ours = (deliveries.c.webhook_id == destinations.c.id, deliveries.c.state == state)
    return select(func.count()).where(*ours).scalar_subquery().label(state)


STORED = select(destinations, *(column for column in STANDING if isinstance(column, Label))).select_from(
    WITH_OWNERS
)
DESCRIBED = STORED.add_columns(_count("pending"), _count("failed")).order_by(destinations.c.id)


def find(tx: Transaction, model: type[_Model], *conditions: ColumnElement[bool]) -> list[_Model]:
    return [
        model.from_stored({**row._mapping, "enabled": row.disabled_reason is None, "status": status_of(row)})
        for row in tx.execute(DESCRIBED.where(destinations.c.kind == model.kind, *conditions))
    ]


def get(tx: Transaction, model: type[_Model], destination_id: int) -> _Model:
    for destination in find(tx, model, destinations.c.id == destination_id):
        return destination
    raise NotFound(f"there is no {model.kind} {destination_id}")


def lock(tx: Transaction, model: type[_Model], destination_id: int) -> _Model:
    """Also holds back new deliveries to it."""
    tx.execute(select(destinations.c.id).filter_by(id=destination_id).with_for_update())
    return get(tx, model, destination_id)


def create(
    tx: Transaction, actor: log.Actor, model: type[_Model], new: Mapping[str, Any], **unaudited: object
) -> _Model:
    require_ward(tx, new["ward"])
    insert = destinations.insert().values(**new, **unaudited, kind=model.kind, created_at=tx.now)
    created = get(tx, model, tx.execute(insert.returning(destinations.c.id)).scalar_one())
    audit(tx, actor, "created", created, new)
    return created


def change(
    tx: Transaction, actor: log.Actor, destination: _Model, wanted: BaseModel, **unaudited: object
) -> _Model:
    # A null clears the name. For the other fields it means no change.
    given = {k: v for k, v in wanted.model_dump(exclude_unset=True).items() if v is not None or k == "name"}
    changed = {name: value for name, value in given.items() if value != getattr(destination, name)}
    if not changed:
        return destination
    values = changed | unaudited
    enabled = values.pop("enabled", None)
    if enabled:
        values["disabled_reason"] = None
    elif enabled is not None:
        disable(tx, destination.kind, destination.id, f"disabled by {actor.name}")
    if values:
        tx.execute(destinations.update().filter_by(id=destination.id).values(values))
    after = get(tx, type(destination), destination.id)
    audit(tx, actor, "changed", after, changed)
    return after


def disable(tx: Transaction, kind: Kind, destination_id: int, reason: str) -> None:
    tx.execute(destinations.update().filter_by(id=destination_id).values(disabled_reason=reason))
    outbox.cancel(tx, f"the {kind} was disabled", deliveries.c.webhook_id == destination_id)


def delete(tx: Transaction, actor: log.Actor, destination: Destination) -> None:
    tx.execute(destinations.delete().filter_by(id=destination.id))
    audit(tx, actor, "deleted", destination)


def end_duties(
    tx: Transaction, actor: log.Actor, reason: str, *which: ColumnElement[bool], wait: bool = True
) -> None:
    """Forgets the phones, keys and all. Without `wait`, those that are locked are left for another time."""
    phones = STORED.where(destinations.c.kind == "phone", *which).order_by(destinations.c.id)
    for row in tx.execute(phones.with_for_update(of=destinations, skip_locked=not wait)).all():
        tx.execute(destinations.delete().filter_by(id=row.id))
        detail = {"account_id": row.account_id, "reason": reason}
        log.record(tx, actor, "duty.ended", ward=row.ward, subject=str(row.id), detail=detail)


def end_lapsed_duties(tx: Transaction) -> None:
    phones = tx.execute(STORED.where(destinations.c.kind == "phone")).all()
    lapsed = [row for row in phones if not may_be_told(row, tx.now)]
    for row in lapsed:
        reason = "its time was up" if tx.now >= row.ends_at else "the account lost its access"
        # Its owner may have gone on duty again since it was read.
        unchanged = (destinations.c.id == row.id, destinations.c.ends_at == row.ends_at)
        end_duties(tx, log.SERVICE, reason, *unchanged, wait=False)


def audit(
    tx: Transaction,
    actor: log.Actor,
    what: str,
    destination: Destination,
    detail: Mapping[str, Any] | None = None,
) -> None:
    recorded = {name: value for name, value in (detail or {}).items() if name != "url"}
    about = {"ward": destination.ward, "subject": str(destination.id)}
    log.record(
        tx, actor, f"{destination.kind}.{what}", **about, detail=recorded | destination.audited_address()
    )


def status_of(row: Stored) -> Status:
    """Of a row of `DESCRIBED`."""
    if row.disabled_reason is not None:
        return "disabled"
    if row.failures_in_a_row:
        return "retrying" if row.pending and row.failures_in_a_row < _FAILING_AFTER else "failing"
    return "idle" if row.last_success_at is None else "ok"
