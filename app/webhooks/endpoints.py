"""Creates, changes and describes webhooks."""

import base64
import secrets
from collections.abc import Mapping
from typing import Any

import httpx
from sqlalchemy import ColumnElement, Label, Row, func, select

from app.audit import log
from app.db import Transaction
from app.errors import NotFound
from app.wards.store import require_ward
from app.webhooks import outbox
from app.webhooks.schemas import DeliveryState, NewWebhook, Status, Webhook, WebhookChange
from app.webhooks.tables import deliveries, webhooks

_FAILING_AFTER = 5


def _count(state: DeliveryState) -> Label[int]:
    ours = (deliveries.c.webhook_id == webhooks.c.id, deliveries.c.state == state)
    return select(func.count()).where(*ours).scalar_subquery().label(state)


_DESCRIBED = select(webhooks, _count("pending"), _count("failed")).order_by(webhooks.c.id)


def find(tx: Transaction, *conditions: ColumnElement[bool]) -> list[Webhook]:
    return [
        Webhook(**row._mapping, enabled=row.disabled_reason is None, status=_status(row))
        for row in tx.execute(_DESCRIBED.where(*conditions))
    ]


def get(tx: Transaction, webhook_id: int) -> Webhook:
    for webhook in find(tx, webhooks.c.id == webhook_id):
        return webhook
    raise NotFound(f"there is no webhook {webhook_id}")


def lock(tx: Transaction, webhook_id: int) -> Webhook:
    """Also holds back new deliveries to it."""
    tx.execute(select(webhooks.c.id).filter_by(id=webhook_id).with_for_update())
    return get(tx, webhook_id)


def create(tx: Transaction, actor: log.Actor, new: NewWebhook) -> tuple[Webhook, str]:
    """Returns it with its secret."""
    require_ward(tx, new.ward)
    secret = _new_secret()
    insert = webhooks.insert().values(**dict(new), secret=secret, created_at=tx.now)
    webhook = get(tx, tx.execute(insert.returning(webhooks.c.id)).scalar_one())
    audit(tx, actor, "webhook.created", webhook, dict(new))
    return webhook, secret


def change(tx: Transaction, actor: log.Actor, webhook: Webhook, wanted: WebhookChange) -> Webhook:
    # A null clears the name. For the other fields it means no change.
    given = {k: v for k, v in wanted.model_dump(exclude_unset=True).items() if v is not None or k == "name"}
    changed = {name: value for name, value in given.items() if value != getattr(webhook, name)}
    if not changed:
        return webhook
    audit(tx, actor, "webhook.changed", webhook, changed)
    enabled = changed.pop("enabled", None)
    if enabled:
        changed["disabled_reason"] = None
    elif enabled is not None:
        disable(tx, webhook.id, f"disabled by {actor.name}")
    if changed:
        tx.execute(webhooks.update().filter_by(id=webhook.id).values(changed))
    return get(tx, webhook.id)


def disable(tx: Transaction, webhook_id: int, reason: str) -> None:
    tx.execute(webhooks.update().filter_by(id=webhook_id).values(disabled_reason=reason))
    outbox.cancel(tx, "the webhook was disabled", deliveries.c.webhook_id == webhook_id)


def replace_secret(tx: Transaction, actor: log.Actor, webhook: Webhook) -> str:
    secret = _new_secret()
    tx.execute(webhooks.update().filter_by(id=webhook.id).values(secret=secret))
    audit(tx, actor, "webhook.secret_replaced", webhook)
    return secret


def delete(tx: Transaction, actor: log.Actor, webhook: Webhook) -> None:
    tx.execute(webhooks.delete().filter_by(id=webhook.id))
    audit(tx, actor, "webhook.deleted", webhook)


def audit(
    tx: Transaction, actor: log.Actor, action: str, webhook: Webhook, detail: Mapping[str, Any] | None = None
) -> None:
    recorded = dict(detail or {})
    # The rest of an address often holds a key, and the audit log is kept for good.
    recorded["host"] = httpx.URL(recorded.pop("url", webhook.url)).host
    log.record(tx, actor, action, ward=webhook.ward, subject=str(webhook.id), detail=recorded)


def _new_secret() -> str:
    return f"whsec_{base64.b64encode(secrets.token_bytes(32)).decode()}"


def _status(row: Row[*tuple[Any, ...]]) -> Status:
    if row.disabled_reason is not None:
        return "disabled"
    if row.failures_in_a_row:
        return "retrying" if row.pending and row.failures_in_a_row < _FAILING_AFTER else "failing"
    return "idle" if row.last_success_at is None else "ok"
