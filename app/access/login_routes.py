"""Logging in and out of a browser, and the first admin."""

from dataclasses import replace
from typing import Annotated

from fastapi import APIRouter, Request, Response
from pydantic import BaseModel, StringConstraints

from app.access import accounts, logins
from app.access.accounts import Password
from app.access.caller import DEVICE_ROLES, Caller, Role
from app.access.guards import COOKIE, Viewer, check_origin, csrf_token, idle_limit
from app.access.hashing import digest, hash_password
from app.audit.log import Actor
from app.clock import DAY, SECOND
from app.errors import Forbidden, InvalidInput, Unauthenticated
from app.http.fields import Body, Name, TimeOut
from app.services import AppServices, Services
from app.wards.store import list_wards

router = APIRouter(tags=["login"])
_Secret = Annotated[str, StringConstraints(min_length=1, max_length=256)]
_DEVICE_COOKIE_S = 400 * DAY // SECOND  # the longest that browsers keep one


class Credentials(Body):
    name: Name | None = None
    password: _Secret | None = None
    token: _Secret | None = None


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


class Me(BaseModel):
    name: str
    role: Role
    wards: list[str]
    csrf_token: str | None


@router.get("/auth/status")
def read_status(services: AppServices) -> Status:
    with services.db.read() as tx:
        needs_setup = not accounts.has_admin(tx)
    return Status(needs_setup=needs_setup, simulated=services.settings.simulated, server_time=tx.now)


@router.post("/auth/setup", status_code=201)
def create_first_admin(body: FirstAdmin, request: Request, response: Response, services: AppServices) -> Me:
    check_origin(request, services.settings)
    with services.db.write() as tx:
        if not accounts.spend_setup_code(tx, body.code):
            raise Forbidden("the set-up code is wrong, or there is an admin already")
        user = accounts.create_user(tx, Actor("set-up"), body.name, "admin", [], hash_password(body.password))
    return _start_login(services, request, response, Caller(user.id, user.name, user.role, ()), device=False)


@router.post("/auth/login")
def log_in(body: Credentials, request: Request, response: Response, services: AppServices) -> Me:
    """Sets the login cookie, for a name and password or for a device's token."""
    check_origin(request, services.settings)
    if body.token is not None:
        caller = logins.by_token(services.db, body.token)
        return _start_login(services, request, response, caller, device=caller.role in DEVICE_ROLES)
    if body.name is None or body.password is None:
        raise InvalidInput("give `name` and `password`, or `token`")
    caller = logins.by_password(services.db, body.name, body.password)
    return _start_login(services, request, response, caller, device=False)


@router.post("/auth/logout", status_code=204)
def log_out(caller: Viewer, response: Response, services: AppServices) -> None:
    with services.db.write() as tx:
        logins.log_out(tx, caller)
    response.delete_cookie(COOKIE)


@router.get("/v1/me")
def read_me(caller: Viewer, services: AppServices) -> Me:
    with services.db.read() as tx:
        wards = [ward.id for ward in list_wards(tx) if caller.may_see(ward.id)]
    csrf = csrf_token(caller.cookie_hash) if caller.cookie_hash else None
    return Me(name=caller.name, role=caller.role, wards=wards, csrf_token=csrf)


@router.post("/v1/me/password", status_code=204)
def change_own_password(body: PasswordChange, caller: Viewer, services: AppServices) -> None:
    """Ends every login of this user, this one too."""
    with services.db.read() as tx:
        user = accounts.get_account(tx, "user", caller.account_id)
    try:
        logins.by_password(services.db, user.name, body.current_password)
    except Unauthenticated:
        raise Forbidden("current_password: it is wrong") from None
    password_hash = hash_password(body.password)
    with services.db.write() as tx:
        accounts.set_password(tx, caller.actor, user, password_hash)


def _start_login(
    services: Services, request: Request, response: Response, caller: Caller, device: bool
) -> Me:
    with services.db.write() as tx:
        cookie = logins.log_in(tx, caller, None if device else idle_limit(services.settings))
    # Origin also tells of HTTPS where a proxy in front has ended it.
    secure = request.url.scheme == "https" or request.headers.get("origin", "").startswith("https:")
    max_age = _DEVICE_COOKIE_S if device else None
    response.set_cookie(COOKIE, cookie, max_age=max_age, secure=secure, httponly=True, samesite="strict")
    return read_me(replace(caller, cookie_hash=digest(cookie)), services)
