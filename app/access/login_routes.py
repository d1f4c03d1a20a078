"""Logging in and out of a browser, and the first admin."""

from dataclasses import replace
from typing import Annotated

from fastapi import Request, Response
from pydantic import BaseModel, Field, StringConstraints

from app.access import accounts, logins, pairing
from app.access.accounts import Password
from app.access.caller import DEVICE_ROLES, Caller, Role
from app.access.guards import COOKIE, Viewer, check_origin, csrf_token, idle_limit
from app.access.hashing import digest, hash_password
from app.audit.log import Actor
from app.clock import DAY, SECOND
from app.errors import Forbidden, InvalidInput, Unauthenticated
from app.http.fields import Body, Name, TimeOut
from app.http.routing import Router
from app.services import AppServices, Services
from app.settings import Settings
from app.wards.store import list_wards

router = Router(tags=["login"])
SIGN_ON = "/auth/sso/start"
_Secret = Annotated[str, StringConstraints(min_length=1, max_length=256)]
_DEVICE_COOKIE_S = 400 * DAY // SECOND  # the longest that browsers keep one


class Credentials(Body):
    name: Name | None = None
    password: _Secret | None = None
    token: _Secret | None = None


class PairingCode(Body):
    code: _Secret


class FirstAdmin(Body):
    code: _Secret
    name: Name
    password: Password


class PasswordChange(Body):
    current_password: _Secret
    password: Password


class Status(BaseModel):
    needs_setup: bool
    simulated: bool
    server_time: TimeOut
    sign_on_url: str | None = Field(default=None, description="Where single sign-on begins, if it is set up.")


class Me(BaseModel):
    name: str
    role: Role
    wards: list[str]
    csrf_token: str | None
    has_password: bool = True


@router.get("/auth/status")
def read_status(services: AppServices) -> Status:
    with services.db.read() as tx:
        needs_setup = not accounts.has_admin(tx)
    settings = services.settings
    sign_on_url = settings.oidc_issuer and f"{settings.public_url}{SIGN_ON}"
    return Status(
        needs_setup=needs_setup, simulated=settings.simulated, server_time=tx.now, sign_on_url=sign_on_url
    )


@router.post("/auth/setup", status_code=201)
def create_first_admin(body: FirstAdmin, request: Request, response: Response, services: AppServices) -> Me:
    check_origin(request, services.settings)
    with services.db.write() as tx:
        if not accounts.spend_setup_code(tx, body.code):
            raise Forbidden("the set-up code is wrong, or there is an admin already")
        user = accounts.create_user(tx, Actor("set-up"), body.name, "admin", [], hash_password(body.password))
    return start_login(services, request, response, Caller(user.id, user.name, user.role, ()), device=False)


@router.post("/auth/login")
def log_in(body: Credentials, request: Request, response: Response, services: AppServices) -> Me:
    """Sets the login cookie, for a name and password or for a device's token."""
    check_origin(request, services.settings)
    if body.token is not None:
        caller = logins.by_token(services.db, body.token)
        return start_login(services, request, response, caller, device=caller.role in DEVICE_ROLES)
    if body.name is None or body.password is None:
        raise InvalidInput("give `name` and `password`, or `token`")
    caller = logins.by_password(services.db, body.name, body.password)
    return start_login(services, request, response, caller, device=False)


@router.post("/auth/pair")
def pair_device(body: PairingCode, request: Request, response: Response, services: AppServices) -> Me:
    """Sets the login cookie, as the token would for which an admin made this code."""
    check_origin(request, services.settings)
    return start_login(services, request, response, pairing.spend(services.db, body.code), device=True)


@router.post("/auth/logout", status_code=204)
def log_out(caller: Viewer, response: Response, services: AppServices) -> None:
    with services.db.write() as tx:
        logins.log_out(tx, caller)
    response.delete_cookie(COOKIE)


@router.get("/v1/me")
def read_me(caller: Viewer, services: AppServices) -> Me:
    with services.db.read() as tx:
        wards = [ward.id for ward in list_wards(tx) if caller.may_see(ward.id)]
        has_password = accounts.has_password(tx, caller.account_id)
    csrf = csrf_token(caller.cookie_hash) if caller.cookie_hash else None
    return Me(name=caller.name, role=caller.role, wards=wards, csrf_token=csrf, has_password=has_password)


@router.post("/v1/me/password", status_code=204)
def change_own_password(body: PasswordChange, caller: Viewer, services: AppServices) -> None:
    """Ends every login of this user, this one too."""
    with services.db.read() as tx:
        user = accounts.get_account(tx, "user", caller.account_id)
    accounts.require_local(user)
    try:
        logins.by_password(services.db, user.name, body.current_password)
    except Unauthenticated:
        raise Forbidden("current_password: it is wrong") from None
    password_hash = hash_password(body.password)
    with services.db.write() as tx:
        accounts.set_password(tx, caller.actor, user, password_hash)


def start_login(services: Services, request: Request, response: Response, caller: Caller, device: bool) -> Me:
    with services.db.write() as tx:
        cookie = logins.log_in(tx, caller, None if device else idle_limit(services.settings))
    secure = is_secure(request, services.settings)
    max_age = _DEVICE_COOKIE_S if device else None
    response.set_cookie(COOKIE, cookie, max_age=max_age, secure=secure, httponly=True, samesite="strict")
    return read_me(replace(caller, cookie_hash=digest(cookie)), services)


def is_secure(request: Request, settings: Settings) -> bool:
    """Where a proxy in front has ended HTTPS, the page's Origin tells of it, or else the public address."""
    address = request.headers.get("origin") or settings.public_url or ""
    return request.url.scheme == "https" or address.startswith("https:")
