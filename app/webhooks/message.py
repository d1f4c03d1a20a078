"""One attempt at one message, as the Standard Webhooks specification has it."""

import asyncio
import json
import ssl
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cache
from typing import Any, NamedTuple

import httpx
from standardwebhooks.webhooks import Webhook as Signer

from app import __version__
from app.clock import rfc3339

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


class Outcome(NamedTuple):
    error: str | None = None
    gone: bool = False


def body_of(kind: str, at: int, data: Mapping[str, Any]) -> str:
    return json.dumps({"type": kind, "timestamp": rfc3339(at), "data": data}, separators=(",", ":"))


def shareable(alert: Mapping[str, Any], with_patient: bool) -> dict[str, Any]:
    return {name: alert.get(name) for name in _ANONYMOUS_FIELDS + (_PATIENT_FIELDS if with_patient else ())}


def post(message: Message, timeout_s: float) -> Outcome:
    try:
        # httpx limits each read but not their sum, so a trickling answer needs a cancellable task.
        status = asyncio.run(asyncio.wait_for(_post(message), timeout_s))
    except TimeoutError:
        return Outcome(f"no answer within {timeout_s:g} s")
    except (httpx.HTTPError, httpx.InvalidURL, OSError, UnicodeError) as error:
        return Outcome(_describe(error))
    if httpx.codes.is_success(status):
        return Outcome()
    note = ": redirects are not followed" if httpx.codes.is_redirect(status) else ""
    return Outcome(f"the receiver answered {status}{note}", gone=status == httpx.codes.GONE)


async def _post(message: Message) -> int:
    now = datetime.now(UTC)
    headers = {
        "content-type": "application/json",
        "user-agent": f"Wardcast/{__version__}",
        "webhook-id": message.id,
        "webhook-timestamp": str(int(now.timestamp())),
        "webhook-signature": Signer(message.secret).sign(message.id, now, message.body),
    }
    async with (
        httpx.AsyncClient(verify=_trusted_authorities(), trust_env=False, timeout=None) as client,
        client.stream("POST", message.url, content=message.body, headers=headers) as answer,
    ):
        return answer.status_code  # the answer's body is never read


@cache
def _trusted_authorities() -> ssl.SSLContext:
    """The system's store, where a hospital's own authority is installed."""
    return ssl.create_default_context()


def _describe(error: BaseException) -> str:
    if isinstance(error, httpx.RemoteProtocolError):  # its words would quote the receiver
        return "the receiver closed the connection, or did not answer in HTTP"
    while cause := error.__cause__ or error.__context__:
        if isinstance(error, OSError) and error.errno:
            break
        error = cause
    if isinstance(error, ConnectionRefusedError):
        return "cannot reach the receiver: the connection was refused"
    return f"cannot reach the receiver: {str(error)[:200] or type(error).__name__}"
