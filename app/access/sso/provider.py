"""Talks to the identity provider, and believes only what it can verify."""

import base64
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any
from urllib.parse import quote

import requests
from authlib.integrations.requests_client import OAuth2Session, OAuthError
from authlib.oidc.core import CodeIDToken
from joserfc import jwt
from joserfc.errors import JoseError
from joserfc.jwk import KeySet
from joserfc.jws import JWSRegistry

from app.access.hashing import digest
from app.access.sso.groups import is_private_channel
from app.clock import SECOND, Clock
from app.settings import Settings

CALLBACK = "/auth/sso/callback"
_TIMEOUT_S = 5
_CLOCK_SLACK_S = 60
# Never `none`, nor a shared secret, for which a public key could be passed off.
_SIGNATURES = [f"{kind}{bits}" for kind in ("RS", "PS", "ES") for bits in (256, 384, 512)]
_NAME_CLAIMS = ("preferred_username", "email", "name", "sub")

Tokens = Mapping[str, Any]


class ProviderAway(Exception):
    """It gave no usable answer, which says nothing about the user."""


class NotProven(Exception):
    """It refused, or its answer does not prove who the user is."""


@dataclass(frozen=True)
class Identity:
    subject_hash: str
    name: str
    groups: list[str]


@dataclass(frozen=True)
class Attempt:
    """One sign-on. Only its browser holds the secret, so nothing is stored for an unknown visitor."""

    secret: str

    @property
    def state(self) -> str:
        return digest(f"state:{self.secret}")

    @property
    def nonce(self) -> str:
        return digest(f"nonce:{self.secret}")

    @property
    def verifier(self) -> str:
        return digest(f"verifier:{self.secret}")


class Provider:
    """Make one for each sign-on or round of checks, so that a change of keys needs no restart."""

    def __init__(self, settings: Settings, clock: Clock) -> None:
        self._settings = settings
        self._clock = clock

    def login_page(self, attempt: Attempt) -> str:
        with self._client() as client:
            url: str = client.create_authorization_url(
                self._endpoint("authorization_endpoint"),
                state=attempt.state,
                code_verifier=attempt.verifier,
                nonce=attempt.nonce,
                **({"prompt": "login"} if self._settings.oidc_always_ask else {}),
            )[0]
        return url

    def redeem(self, attempt: Attempt, code: str) -> Tokens:
        with self._client() as client:
            url = self._endpoint("token_endpoint")
            return dict(
                client.fetch_token(
                    url, "", grant_type="authorization_code", code=code, code_verifier=attempt.verifier
                )
            )

    def refresh(self, refresh_token: str) -> Tokens:
        with self._client() as client:
            client.scope = None  # the provider may have granted less than was asked for
            return dict(client.refresh_token(self._endpoint("token_endpoint"), refresh_token))

    def identify(self, tokens: Tokens, attempt: Attempt | None = None) -> Identity:
        """Without an `attempt` the tokens come from a refresh, which need not bring an ID token."""
        if attempt is not None and "id_token" not in tokens:
            raise NotProven("it sent no ID token")
        claims = self._verified(tokens, attempt) if "id_token" in tokens else {}
        if self._groups(claims) is None and (not claims or "userinfo_endpoint" in self._metadata):
            headers = {"Authorization": f"Bearer {tokens.get('access_token')}"}
            told = _fetch(self._endpoint("userinfo_endpoint"), headers)
            if not told.get("sub") or told["sub"] != claims.get("sub", told["sub"]):
                raise NotProven("its user info is about someone else than its ID token")
            claims = told | claims
        name = next(str(claims[name]) for name in _NAME_CLAIMS if claims.get(name))
        return Identity(
            digest(f"{self._settings.oidc_issuer} {claims['sub']}"), name, self._groups(claims) or []
        )

    def _verified(self, tokens: Tokens, attempt: Attempt | None) -> dict[str, Any]:
        client_id = self._settings.oidc_client_id
        expected = {
            "iss": {"essential": True, "value": self._settings.oidc_issuer},
            "aud": {"essential": True, "value": client_id},
            "sub": {"essential": True},
            "exp": {"essential": True},
        }
        context = {
            "nonce": attempt and attempt.nonce,
            "client_id": client_id,
            "access_token": tokens.get("access_token"),
        }
        registry = JWSRegistry(algorithms=_SIGNATURES, strict_check_header=False)
        keys = self._keys
        try:
            token = jwt.decode(tokens["id_token"], keys, registry=registry)
            CodeIDToken(token.claims, token.header, expected, context).validate(
                self._clock() // SECOND, _CLOCK_SLACK_S
            )
        except (JoseError, ValueError, TypeError) as error:
            raise NotProven(f"its ID token is refused: {error}") from error
        return token.claims

    def _groups(self, claims: Mapping[str, Any]) -> list[str] | None:
        """The claim's name may hold dots, or they may lead into nested objects."""
        name = self._settings.oidc_groups_claim
        value: Any = claims
        for step in [name] if name in claims else name.split("."):
            value = value.get(step) if isinstance(value, Mapping) else None
        if isinstance(value, list):
            return [str(group) for group in value]
        return [value] if isinstance(value, str) else None

    @cached_property
    def _metadata(self) -> dict[str, Any]:
        issuer = self._settings.oidc_issuer or ""
        metadata = _fetch(f"{issuer.removesuffix('/')}/.well-known/openid-configuration")
        if metadata.get("issuer") != issuer:
            raise ProviderAway(
                f"it calls itself {metadata.get('issuer')!r}, but WARDCAST_OIDC_ISSUER is {issuer!r}"
            )
        return metadata

    @cached_property
    def _keys(self) -> KeySet:
        published: Any = _fetch(self._endpoint("jwks_uri"))
        try:
            return KeySet.import_key_set(published)
        except (JoseError, KeyError, ValueError, TypeError) as error:
            raise ProviderAway(f"its keys cannot be read: {error}") from error

    def _endpoint(self, name: str) -> str:
        url = self._metadata.get(name)
        if not isinstance(url, str) or not is_private_channel(url):
            raise ProviderAway(f"it names no {name} that begins with https://")
        return url

    @contextmanager
    def _client(self) -> Iterator[Any]:
        settings = self._settings
        client_id = settings.oidc_client_id or ""
        secret = settings.oidc_client_secret.get_secret_value() if settings.oidc_client_secret else ""
        methods = self._metadata.get("token_endpoint_auth_methods_supported") or ["client_secret_basic"]
        method = _basic_header if "client_secret_basic" in methods else "client_secret_post"
        try:
            with OAuth2Session(
                client_id,
                secret,
                token_endpoint_auth_method=method if secret else "none",
                scope=settings.oidc_scopes,
                redirect_uri=f"{settings.public_url}{CALLBACK}",
                code_challenge_method="S256",
                default_timeout=_TIMEOUT_S,
            ) as client:
                yield client
        except OAuthError as error:
            # Any other error, such as a wrong client secret, is the installation's and not the user's.
            failure = NotProven if error.error == "invalid_grant" else ProviderAway
            raise failure(f"it answered {error.error!r}: {error.description!r}") from error
        except (requests.RequestException, ValueError) as error:
            raise ProviderAway(str(error)) from error


def _basic_header(
    client: Any, _method: str, url: str, headers: dict[str, str], body: str
) -> tuple[str, dict[str, str], str]:
    """Authlib's own leaves out the escaping that RFC 6749 asks for, so a secret with a `+` is refused."""
    pair = f"{quote(client.client_id, safe='')}:{quote(client.client_secret, safe='')}"
    headers["Authorization"] = f"Basic {base64.b64encode(pair.encode()).decode()}"
    return url, headers, body


def _fetch(url: str, headers: Mapping[str, str] | None = None) -> dict[str, Any]:
    try:
        response = requests.get(url, headers=headers, timeout=_TIMEOUT_S, allow_redirects=False)
        response.raise_for_status()
        document = response.json()
    except requests.RequestException as error:
        raise ProviderAway(f"{url}: {error}") from error
    if not isinstance(document, dict):
        raise ProviderAway(f"{url} gave no JSON object")
    return document
