"""One attempt at one message, as the Standard Webhooks specification has it."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from standardwebhooks.webhooks import Webhook as Signer

from app.clock import rfc3339
from app.delivery import posting
from app.delivery.interface import Outcome

# Named one by one, so that a field added to alerts later does not leave the unit by default.
_ANONYMOUS_FIELDS = (
    "id",
    "ward",
    "kind",
    "level",
    "state",
    "sounding",
    "explanation",
    "raised_at",
    "asked_at",
    "acknowledged_at",
    "acknowledged_by",
    "acknowledged_at_bedside",
    "snoozed_until",
    "snoozed_by",
    "escalated_at",
    "resolved_at",
    "resolution",
)
# Clients choose session ids, and often put the patient's id in them.
_PATIENT_FIELDS = ("patient_id", "session_id")


@dataclass(frozen=True)
class Message:
    id: str
    url: str
    secret: str
    body: str

    def send(self, timeout_s: float) -> Outcome:
        return post(self, timeout_s)


def body_of(kind: str, at: int, data: Mapping[str, Any]) -> str:
    return json.dumps({"type": kind, "timestamp": rfc3339(at), "data": data}, separators=(",", ":"))


def shareable(alert: Mapping[str, Any], with_patient: bool) -> dict[str, Any]:
    return {name: alert.get(name) for name in _ANONYMOUS_FIELDS + (_PATIENT_FIELDS if with_patient else ())}


def post(message: Message, timeout_s: float) -> Outcome:
    now = datetime.now(UTC)
    headers = {
        "content-type": "application/json",
        "webhook-id": message.id,
        "webhook-timestamp": str(int(now.timestamp())),
        "webhook-signature": Signer(message.secret).sign(message.id, now, message.body),
    }
    return posting.post(message.url, headers, message.body, timeout_s)
