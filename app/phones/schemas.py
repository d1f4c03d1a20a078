import re
from typing import Annotated

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, StrictBool, StringConstraints

from app.alerts.policy import Level
from app.delivery.schemas import Status
from app.http.fields import Body, TimeOut
from app.phones.keys import checked_auth, checked_point

_HOST = r"(?:[a-z0-9-]{1,63}\.)*[a-z0-9-]{1,63}(?::[1-9]\d{0,4})?"
# Strict, so that no two parsers can disagree about the host.
ENDPOINT = re.compile(rf"https://(?P<service>{_HOST})/[!-\[\]-~]*", re.ASCII)


def _endpoint(text: str) -> str:
    if not ENDPOINT.fullmatch(text):
        raise ValueError("must be a push service's https:// address")
    return text


def _service(text: str) -> str:
    if not re.fullmatch(rf"(\*\.(?=.+\.))?{_HOST}", text.lower(), re.ASCII):
        raise ValueError("must be a host, such as push.example.org, *.example.org or push.example.org:8443")
    return text.lower()


class Keys(Body):
    p256dh: Annotated[str, StringConstraints(max_length=100), AfterValidator(checked_point)]
    auth: Annotated[str, StringConstraints(max_length=100), AfterValidator(checked_auth)]


class Subscription(BaseModel):
    """As the browser's `PushSubscription.toJSON()` gives it."""

    model_config = ConfigDict(extra="ignore")

    endpoint: Annotated[str, StringConstraints(max_length=2000), AfterValidator(_endpoint)]
    keys: Keys


class NewDuty(Body):
    subscription: Subscription
    hours: float = Field(default=12, gt=0, le=24, strict=True, description="After which the duty ends.")
    level: Level = Field(default="high", description="The lowest level that is sent.")


class Duty(BaseModel):
    id: int
    ward: str
    name: str = Field(description="The account's.")
    mine: bool
    phone: str = Field(
        description="The SHA-256 of the subscription's address, by which a phone knows its own."
    )
    level: Level
    ends_at: TimeOut
    status: Status
    last_error: str | None


class PushKey(BaseModel):
    public_key: str = Field(description="The `applicationServerKey` to subscribe with.")


class Ticket(Body):
    ticket: str = Field(max_length=200, description="From the notification.")


class Answered(BaseModel):
    """No more than a locked phone may show."""

    state: str
    acknowledged_by: str | None


_Services = Annotated[
    list[Annotated[str, StringConstraints(max_length=260), AfterValidator(_service)]], Field(max_length=50)
]


class PushSettings(BaseModel):
    services: list[str] = Field(description="The hosts to which notifications may be sent.")
    include_patient_id: bool


class PushSettingsChange(Body):
    services: _Services | None = None
    include_patient_id: StrictBool | None = None
