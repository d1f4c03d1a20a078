from typing import Annotated, Any, ClassVar, Self

from pydantic import AfterValidator, Field, StrictBool, StringConstraints

from app.alerts.policy import Level
from app.channels import addresses
from app.delivery.schemas import Destination, Kind
from app.http.fields import Body, Identifier, Name


def _usable(url: str) -> str:
    addresses.load(url)
    return url


_Url = Annotated[
    str,
    StringConstraints(max_length=2000),
    AfterValidator(_usable),
    Field(description="An Apprise URL. It is never shown again."),
]
_Wait = Annotated[
    float,
    Field(ge=0, le=86_400, strict=True, description="It is told only if the alert is unanswered this long."),
]


class NewChannel(Body):
    ward: Identifier
    url: _Url
    level: Level = Field(default="high", description="The lowest level that is sent.")
    after_s: _Wait = 0
    name: Name | None = None
    include_patient_id: StrictBool = False


class ChannelChange(Body):
    url: _Url | None = None
    level: Level | None = None
    after_s: _Wait | None = None
    name: Name | None = None
    include_patient_id: StrictBool | None = None
    enabled: StrictBool | None = None


class Channel(Destination):
    kind: ClassVar[Kind] = "channel"

    url: str = Field(description="Without its keys and recipients.")
    service: str
    after_s: float

    @classmethod
    def from_stored(cls, stored: dict[str, Any]) -> Self:
        address = addresses.Address(**stored["details"])
        return cls.model_validate(stored | {"url": address.shown, "service": address.service})

    def audited_address(self) -> dict[str, str | None]:
        return {"address": self.url}
