"""The checks that stand in front of routes. Annotate a parameter with the lowest role that may call."""

import hmac
from collections.abc import Callable
from typing import Annotated

from fastapi import Depends, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from fastapi.security.utils import get_authorization_scheme_param
from starlette.requests import HTTPConnection

from app.access import logins
from app.access.caller import Caller, Role
from app.access.hashing import digest
from app.access.logins import Admitted, Lookup
from app.clock import SECOND
from app.errors import Forbidden, Unauthenticated
from app.services import Services
from app.settings import Settings

COOKIE = "wardcast_login"
# It puts the scheme into the OpenAPI document.
TAKES_A_TOKEN = Depends(HTTPBearer(auto_error=False))
_Bearer = Annotated[HTTPAuthorizationCredentials | None, TAKES_A_TOKEN]


def csrf_token(cookie_hash: str) -> str:
    return digest(f"csrf:{cookie_hash}")


def idle_limit(settings: Settings) -> int:
    return round(settings.idle_logout_s * SECOND)


def check_origin(connection: HTTPConnection, settings: Settings) -> None:
    """Browsers send cookies on behalf of any page, so refuse pages of other sites."""
    origin = connection.headers.get("origin")
    if origin is None or origin == settings.public_url or origin in settings.allowed_origins:
        return
    if origin.partition("://")[2] != connection.headers.get("host"):
        raise Forbidden("the request's Origin is another site")


def admit(request: Request, role: Role, lookup: Lookup = logins.ALONE, **values: object) -> Admitted:
    """What a guard does. A route without a body may call it itself, which saves a change of thread."""
    services: Services = request.app.state.services
    scheme, token = get_authorization_scheme_param(request.headers.get("authorization"))
    if token and scheme.lower() == "bearer":
        admitted = lookup.by_token(services.db, token, **values)
    elif cookie := request.cookies.get(COOKIE):
        if request.method not in ("GET", "HEAD"):
            check_origin(request, services.settings)
            _check_csrf(request, cookie)
        # A page's own polling does not show that anyone is there.
        extend_by = 0 if "x-wardcast-background" in request.headers else idle_limit(services.settings)
        admitted = lookup.by_cookie(services.db, cookie, extend_by, **values)
    else:
        raise Unauthenticated("send `Authorization: Bearer TOKEN`, or log in")
    services.contacts.note(admitted.caller.account_id, services.db.clock())
    admitted.caller.require_role(role)
    return admitted


def _require(role: Role) -> Callable[..., Caller]:
    def guard(request: Request, bearer: _Bearer) -> Caller:
        return admit(request, role).caller

    return guard


def _check_csrf(request: Request, cookie: str) -> None:
    sent = request.headers.get("x-csrf-token", "")
    if not hmac.compare_digest(sent.encode(), csrf_token(digest(cookie)).encode()):
        raise Forbidden("with a login cookie, send the `csrf_token` of /v1/me as X-CSRF-Token", code="csrf")


Viewer = Annotated[Caller, Depends(_require("viewer"))]
Responder = Annotated[Caller, Depends(_require("responder"))]
Observer = Annotated[Caller, Depends(_require("observer"))]
Clinician = Annotated[Caller, Depends(_require("clinician"))]
Admin = Annotated[Caller, Depends(_require("admin"))]
