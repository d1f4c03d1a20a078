"""A notification carries a ticket that acknowledges its one alert, as a locked phone's login idles out."""

import hmac
from typing import NamedTuple

from app.access.caller import Caller
from app.alerts.policy import Level
from app.db import Transaction
from app.delivery import store
from app.delivery.audience import owner
from app.delivery.tables import deliveries, destinations
from app.errors import Unauthenticated


class Holder(NamedTuple):
    caller: Caller
    alert_id: str
    level_seen: Level


def issue(secret: str, delivery_id: str, level: Level) -> str:
    claim = f"{delivery_id}.{level}"
    return f"{claim}.{hmac.new(secret.encode(), claim.encode(), 'sha256').hexdigest()}"


def redeem(tx: Transaction, ticket: str) -> Holder:
    """It holds for as long as the duty does."""
    if ticket.isascii() and ticket.isprintable():
        delivery_id = ticket.partition(".")[0]
        sent = store.STORED.add_columns(deliveries.c.alert_id).join(deliveries)
        row = tx.execute(sent.where(deliveries.c.id == delivery_id, destinations.c.kind == "phone")).first()
        levels: tuple[Level, ...] = ("elevated", "high")
        if row and (caller := owner(row, tx.now)):
            for level in levels:
                if hmac.compare_digest(ticket, issue(row.secret, delivery_id, level)):
                    return Holder(caller, row.alert_id, level)
    raise Unauthenticated("this phone is no longer on duty: open Wardcast to answer the alert")
