"""Creates, changes and describes webhooks: destinations that have a signing secret."""

import base64
import secrets
from collections.abc import Mapping
from typing import Any

from sqlalchemy import ColumnElement

from app.audit import log
from app.db import Transaction
from app.delivery import store
from app.delivery.tables import destinations
from app.webhooks.schemas import NewWebhook, Webhook, WebhookChange


def find(tx: Transaction, *conditions: ColumnElement[bool]) -> list[Webhook]:
    return store.find(tx, Webhook, *conditions)


def get(tx: Transaction, webhook_id: int) -> Webhook:
    return store.get(tx, Webhook, webhook_id)


def lock(tx: Transaction, webhook_id: int) -> Webhook:
    return store.lock(tx, Webhook, webhook_id)


def create(tx: Transaction, actor: log.Actor, new: NewWebhook) -> tuple[Webhook, str]:
    """Returns it with its secret."""
    secret = _new_secret()
    return store.create(tx, actor, Webhook, dict(new), secret=secret), secret


def change(tx: Transaction, actor: log.Actor, webhook: Webhook, wanted: WebhookChange) -> Webhook:
    return store.change(tx, actor, webhook, wanted)


def disable(tx: Transaction, webhook_id: int, reason: str) -> None:
    store.disable(tx, Webhook.kind, webhook_id, reason)


def replace_secret(tx: Transaction, actor: log.Actor, webhook: Webhook) -> str:
    secret = _new_secret()
    tx.execute(destinations.update().filter_by(id=webhook.id).values(secret=secret))
    audit(tx, actor, "webhook.secret_replaced", webhook)
    return secret


def delete(tx: Transaction, actor: log.Actor, webhook: Webhook) -> None:
    store.delete(tx, actor, webhook)


def audit(
    tx: Transaction, actor: log.Actor, action: str, webhook: Webhook, detail: Mapping[str, Any] | None = None
) -> None:
    addressed = webhook.model_copy(update={"url": (detail or {}).get("url", webhook.url)})
    store.audit(tx, actor, action.removeprefix("webhook."), addressed, detail)


def _new_secret() -> str:
    return f"whsec_{base64.b64encode(secrets.token_bytes(32)).decode()}"
