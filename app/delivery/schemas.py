from typing import Any, ClassVar, Literal, Self
from urllib.parse import urlsplit

from pydantic import BaseModel, Field

from app.alerts.policy import Level
from app.http.fields import TimeOut

Kind = Literal["webhook", "channel", "phone"]
DeliveryState = Literal["pending", "delivered", "failed", "cancelled"]
Status = Literal["idle", "ok", "retrying", "failing", "disabled"]


class Destination(BaseModel):
    """What every way of reaching staff shows of itself."""

    kind: ClassVar[Kind]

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

    @classmethod
    def from_stored(cls, stored: dict[str, Any]) -> Self:
        return cls(**stored)

    def audited_address(self) -> dict[str, str | None]:
        """The rest of an address often holds a key, and the audit log is kept for good."""
        return {"host": urlsplit(self.url).hostname}


class Delivery(BaseModel):
    id: str = Field(description="The `webhook-id` header, the same in every attempt.")
    webhook_id: int = Field(description="The id of the webhook, channel or duty.")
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
