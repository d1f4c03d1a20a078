from typing import Annotated, ClassVar

import httpx
from pydantic import AfterValidator, Field, StrictBool, StringConstraints

from app.alerts.policy import Level
from app.delivery.schemas import Destination, Kind
from app.http.fields import Body, Identifier, Name
from app.moved import forward

__getattr__ = forward(__name__)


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


class Webhook(Destination):
    kind: ClassVar[Kind] = "webhook"


class WebhookWithSecret(Webhook):
    secret: str
