from typing import Annotated, Literal

import httpx
from pydantic import AfterValidator, BaseModel, Field, StrictBool, StringConstraints

from app.alerts.policy import Level
from app.http.fields import Body, Identifier, Name, TimeOut

DeliveryState = Literal["pending", "delivered", "failed", "cancelled"]
Status = Literal["idle", "ok", "retrying", "failing", "disabled"]


def _sendable(text: str) -> str:
    if not text.isprintable() or " " in text:
        raise ValueError("must not contain spaces or control characters")
    try:
        url = httpx.URL(text)
        has_host = bool(url.host.encode("idna"))
    except (httpx.InvalidURL, UnicodeError) as error:
        raise ValueError(f"is not an address: {error}") from None
    if url.scheme not in ("http", "https") or not has_host:
        raise ValueError("must begin with https:// or http:// and name a host")
    if url.port is not None and not 0 < url.port < 65536:
        raise ValueError("its port must be from 1 to 65535")
    return text


_Url = Annotated[str, StringConstraints(max_length=2000), AfterValidator(_sendable)]


class NewWebhook(Body):
    ward: Identifier
    url: _Url
    level: Level = Field(default="high", description="The lowest level that is sent.")
    name: Name | None = None
    include_patient_id: StrictBool = Field(default=False, description="Also sends the session's id.")


class WebhookChange(Body):
    url: _Url | None = None
    level: Level | None = None
    name: Name | None = None
    include_patient_id: StrictBool | None = None
    enabled: StrictBool | None = None


class Webhook(BaseModel):
    id: int
    ward: str
    url: str
    level: Level
    name: str | None
    include_patient_id: bool
    enabled: bool
    disabled_reason: str | None
    created_at: TimeOut
    status: Status
    pending: int
    failed: int
    last_success_at: TimeOut | None
    last_failure_at: TimeOut | None
    last_error: str | None


class WebhookWithSecret(Webhook):
    secret: str


class Delivery(BaseModel):
    id: str = Field(description="The `webhook-id` header, the same in every attempt.")
    webhook_id: int
    type: str
    seq: int | None
    alert_id: str | None
    state: DeliveryState
    attempts: int
    created_at: TimeOut
    next_attempt_at: TimeOut | None
    finished_at: TimeOut | None
    last_error: str | None = Field(description="Why the last attempt failed, or why it was cancelled.")


class Retried(BaseModel):
    retried: int
