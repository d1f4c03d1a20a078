"""Administration of users and tokens."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

from fastapi import Path

from app.access import accounts
from app.access.accounts import Account, Password
from app.access.caller import Role
from app.access.guards import Admin
from app.access.hashing import hash_password
from app.db import Transaction
from app.errors import Conflict, InvalidInput
from app.http.fields import Body, Identifier, Name
from app.http.paging import Page
from app.http.routing import Router
from app.services import AppServices

router = Router(prefix="/v1/admin", tags=["accounts"])
AccountId = Annotated[int, Path(ge=1, lt=2**53)]


class NewToken(Body):
    name: Name
    role: Role
    wards: tuple[Identifier, ...] = ()


class NewUser(NewToken):
    password: Password


class UserChange(Body):
    role: Role | None = None
    wards: list[Identifier] | None = None
    password: Password | None = None


class CreatedToken(Account):
    token: str


@router.get("/tokens")
def list_tokens(_: Admin, services: AppServices) -> Page[Account]:
    with services.db.read() as tx:
        return Page(items=accounts.list_accounts(tx, "token"))


@router.post("/tokens", status_code=201)
def create_token(body: NewToken, caller: Admin, services: AppServices) -> CreatedToken:
    """The token itself is shown only this once."""
    with services.db.write() as tx:
        _require_a_ward(body, body.role)
        account, token = accounts.create_token(tx, caller.actor, body.name, body.role, body.wards)
    return CreatedToken(**dict(account), token=token)


@router.delete("/tokens/{id}")
def revoke_token(id: AccountId, caller: Admin, services: AppServices) -> Account:
    with services.db.write() as tx, _keeping_an_admin(tx):
        return accounts.revoke(tx, caller.actor, accounts.get_account(tx, "token", id))


@router.get("/users")
def list_users(_: Admin, services: AppServices) -> Page[Account]:
    with services.db.read() as tx:
        return Page(items=accounts.list_accounts(tx, "user"))


@router.post("/users", status_code=201)
def create_user(body: NewUser, caller: Admin, services: AppServices) -> Account:
    password_hash = hash_password(body.password)
    with services.db.write() as tx:
        _require_a_ward(body, body.role)
        return accounts.create_user(tx, caller.actor, body.name, body.role, body.wards, password_hash)


@router.patch("/users/{id}")
def change_user(id: AccountId, body: UserChange, caller: Admin, services: AppServices) -> Account:
    password_hash = body.password and hash_password(body.password)
    with services.db.write() as tx, _keeping_an_admin(tx):
        user = accounts.get_account(tx, "user", id)
        if body.role is not None or body.wards is not None:
            _require_a_ward(body, body.role or user.role)
            user = accounts.change_access(tx, caller.actor, user, body.role, body.wards)
        if password_hash:
            accounts.set_password(tx, caller.actor, user, password_hash)
    return user


@router.delete("/users/{id}")
def revoke_user(id: AccountId, caller: Admin, services: AppServices) -> Account:
    with services.db.write() as tx, _keeping_an_admin(tx):
        return accounts.revoke(tx, caller.actor, accounts.get_account(tx, "user", id))


@router.post("/users/{id}/readmit", status_code=204)
def readmit_user(id: AccountId, caller: Admin, services: AppServices) -> None:
    """A revoked user of single sign-on is refused, whatever their groups, until this."""
    with services.db.write() as tx:
        accounts.readmit(tx, caller.actor, accounts.get_account(tx, "user", id))


def _require_a_ward(body: NewToken | UserChange, role: Role) -> None:
    """Leaving `wards` out has a default. Whoever sends an empty list cannot mean that."""
    if role != "admin" and "wards" in body.model_fields_set and body.wards in ([], ()):
        raise InvalidInput("wards: name at least one, or revoke the account to take all access away")


@contextmanager
def _keeping_an_admin(tx: Transaction) -> Iterator[None]:
    accounts.lock_admins(tx)  # or two admins could each remove the other
    yield
    if not accounts.has_admin(tx):
        raise Conflict("this is the last admin with a password or token: create another one first")
