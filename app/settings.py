"""Settings, read from WARDCAST_* environment variables."""

import re
from pathlib import Path
from typing import Any

from platformdirs import user_data_path
from pydantic import Field, PositiveFloat, SecretStr, ValidationError, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from app.errors import InvalidInput


def _default_database_url() -> str:
    folder = user_data_path("wardcast", appauthor=False)
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return f"sqlite:///{folder / 'wardcast.db'}"


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="WARDCAST_", env_ignore_empty=True, allow_inf_nan=False)

    database_url: str = Field(default_factory=_default_database_url)
    idle_logout_s: PositiveFloat = 30 * 60
    abandon_after_s: PositiveFloat = 3 * 3600
    job_lease_s: PositiveFloat = 20
    webhook_timeout_s: float = Field(default=10, gt=0, le=60)
    # How long a replica that was told to stop goes on serving, so that a load balancer can notice.
    drain_delay_s: float = Field(default=0, ge=0, le=300)
    # Addresses that browsers use, where a proxy changes the Host header.
    allowed_origins: list[str] = []
    simulated: bool = False
    backup_folder: Path | None = None
    backup_every_h: float = Field(default=24, ge=0.1, le=24 * 365)
    backups_kept: int = Field(default=7, ge=1)
    # The address at which people reach the service, for the links that it writes.
    public_url: str | None = None
    # Single sign-on is off without an issuer. `app.access.sso.groups` checks these together.
    oidc_issuer: str | None = None
    oidc_client_id: str | None = None
    oidc_client_secret: SecretStr | None = None
    oidc_scopes: str = "openid profile"
    oidc_groups: dict[str, Any] = {}
    oidc_groups_claim: str = "groups"
    oidc_trust_s: float = Field(default=3600, ge=60, le=24 * 3600)
    oidc_always_ask: bool = True

    @field_validator("public_url")
    @classmethod
    def _is_an_origin(cls, url: str | None) -> str | None:
        if url is None:
            return None
        if not re.fullmatch(r"https?://[^/?#@\s]+/?", url):
            raise ValueError("it must be an address without a path, such as https://wardcast.example.org")
        return url.removesuffix("/").lower()


def load_settings() -> Settings:
    try:
        return Settings()
    except ValidationError as error:
        first = error.errors()[0]
        raise InvalidInput(f"WARDCAST_{str(first['loc'][0]).upper()}: {first['msg']}") from error
    except OSError as error:
        raise InvalidInput(
            f"cannot make the folder {error.filename} for the database ({error.strerror}): "
            "set WARDCAST_DATABASE_URL"
        ) from error
    except ValueError as error:
        raise InvalidInput(f"a WARDCAST_* setting cannot be read: {error}") from error
