"""Creates and finds wards."""

from pydantic import BaseModel
from sqlalchemy import bindparam

from app.audit import log
from app.db import Transaction
from app.errors import NotFound
from app.wards.tables import wards

DEFAULT_WARD = "main"
_BY_ID = wards.select().where(wards.c.id == bindparam("id"))


class Ward(BaseModel):
    id: str
    name: str
    timezone: str = "UTC"


def list_wards(tx: Transaction) -> list[Ward]:
    return [Ward(**row._mapping) for row in tx.execute(wards.select().order_by(wards.c.id))]


def require_ward(tx: Transaction, ward: str) -> Ward:
    row = tx.execute(_BY_ID, {"id": ward}).first()
    if row is None:
        raise NotFound(f"there is no ward {ward!r}: an admin can add it with `wardcast ward create`")
    return Ward(**row._mapping)


def add_ward(tx: Transaction, actor: log.Actor, ward: str, name: str | None = None) -> bool:
    """Returns whether the ward is new."""
    insert = tx.upsert(wards).values(id=ward, name=name or ward).on_conflict_do_nothing()
    if tx.scalar(insert.returning(wards.c.id)) is None:
        return False
    log.record(tx, actor, "ward.created", ward=ward, detail={"name": name or ward})
    return True


def rename_ward(tx: Transaction, actor: log.Actor, ward: str, name: str) -> None:
    before = require_ward(tx, ward)
    tx.execute(wards.update().where(wards.c.id == ward).values(name=name))
    log.record(tx, actor, "ward.renamed", ward=ward, detail={"before": before.name, "after": name})


def set_timezone(tx: Transaction, actor: log.Actor, ward: str, timezone: str) -> None:
    before = require_ward(tx, ward).timezone
    if timezone != before:
        tx.execute(wards.update().where(wards.c.id == ward).values(timezone=timezone))
        log.record(
            tx, actor, "ward.timezone_changed", ward=ward, detail={"before": before, "after": timezone}
        )
