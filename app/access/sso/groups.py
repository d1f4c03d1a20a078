"""What the provider's groups allow, and the check of the settings that say so."""

from collections.abc import Collection, Mapping
from typing import Self
from urllib.parse import urlsplit

from pydantic import Field, TypeAdapter, ValidationError, model_validator

from app.access.caller import ROLES, Role
from app.errors import InvalidInput
from app.http.fields import Body, Identifier
from app.http.problems import describe_errors
from app.settings import Settings

_LOOPBACK = ("localhost", "127.0.0.1", "::1")


class Access(Body):
    role: Role
    wards: list[Identifier] = Field(default_factory=list)

    @model_validator(mode="after")
    def _names_a_ward(self) -> Self:
        if self.role != "admin" and not self.wards:
            raise ValueError("name at least one ward")
        return self


_MAPPING = TypeAdapter(dict[str, Access])


def mapped_groups(settings: Settings) -> dict[str, Access]:
    try:
        return _MAPPING.validate_python(settings.oidc_groups)
    except ValidationError as error:
        raise InvalidInput(f"WARDCAST_OIDC_GROUPS: {describe_errors(error.errors())}") from None


def check_sign_on_settings(settings: Settings) -> None:
    if settings.oidc_issuer is None:
        return
    if not is_private_channel(settings.oidc_issuer):
        raise InvalidInput("WARDCAST_OIDC_ISSUER: it must be an address that begins with https://")
    for name in ("public_url", "oidc_client_id", "oidc_groups"):
        if not getattr(settings, name):
            raise InvalidInput(f"WARDCAST_{name.upper()}: single sign-on needs it")
    if "openid" not in settings.oidc_scopes.split():
        raise InvalidInput("WARDCAST_OIDC_SCOPES: it must include openid")
    mapped_groups(settings)


def is_private_channel(url: str) -> bool:
    try:
        parts = urlsplit(url)
    except ValueError:
        return False
    return (
        bool(parts.hostname)
        if parts.scheme == "https"
        else parts.scheme == "http" and parts.hostname in _LOOPBACK
    )


def access_of(
    groups: Collection[str], mapping: Mapping[str, Access], wards: Collection[str]
) -> Access | None:
    """The highest role, on only the wards that were given with it: a role must not spread to other wards."""
    given = [mapping[group] for group in groups if group in mapping]
    for role in reversed(ROLES):
        of_role = [access for access in given if access.role == role]
        if role == "admin" and of_role:
            return Access(role=role)
        if existing := {ward for access in of_role for ward in access.wards if ward in wards}:
            return Access(role=role, wards=sorted(existing))
    return None
