import getpass
import sys
from typing import Annotated

import typer

from app.access import accounts, pairing
from app.access.accounts import Kind, Password
from app.access.caller import Role
from app.access.hashing import hash_password
from app.cli.common import JsonFlag, checked, database, operator, print_json, print_table, say
from app.clock import MINUTE
from app.db import Transaction
from app.errors import InvalidInput
from app.http.fields import Identifier, Name, TimeZone
from app.sessions.timezones import change_timezone
from app.settings import load_settings
from app.wards import store as wards

cli = typer.Typer()
_token = typer.Typer(no_args_is_help=True, help="Tokens for tablets, displays and programs.")
_user = typer.Typer(no_args_is_help=True, help="Named users who log in with a password.")
_ward = typer.Typer(no_args_is_help=True, help="Wards.")
cli.add_typer(_token, name="token")
cli.add_typer(_user, name="user")
cli.add_typer(_ward, name="ward")

_RoleOption = Annotated[Role, typer.Option()]
_Wards = Annotated[
    list[str] | None, typer.Option("--ward", help="Repeat it for several. The default is main.")
]


@_token.command("create")
def create_token(name: str, role: _RoleOption, ward: _Wards = None) -> None:
    """Print a new token. It is shown only this once."""
    checked("NAME", Name, name)
    with database() as db, db.write() as tx:
        _, token = accounts.create_token(tx, operator(), name, role, _existing(tx, ward))
    print(token)


@_token.command("pair")
def pair_token(name_or_id: str) -> None:
    """Print a short code that logs one device in with this token."""
    with database() as db, db.write() as tx:
        offer = pairing.offer(tx, operator(), accounts.find_account(tx, "token", name_or_id))
    print(offer.code)
    address = load_settings().public_url
    where = f"open {offer.link(address)}" if address else "choose Pair this device on the login screen"
    say(f"On the device, within {pairing.VALID_FOR // MINUTE} minutes, {where}")


@_token.command("list")
def list_tokens(as_json: JsonFlag = False) -> None:
    """List the tokens."""
    _list("token", as_json)


@_token.command("revoke")
def revoke_token(name_or_id: str) -> None:
    """Revoke a token, and close its WebSockets."""
    _revoke("token", name_or_id)


@_user.command("create")
def create_user(name: str, role: _RoleOption, ward: _Wards = None) -> None:
    """Add a user. The password is asked for, or read from standard input."""
    checked("NAME", Name, name)
    password_hash = _read_password()
    with database() as db, db.write() as tx:
        user = accounts.create_user(tx, operator(), name, role, _existing(tx, ward), password_hash)
    say(f"Created the user {user.name}.")


@_user.command("list")
def list_users(as_json: JsonFlag = False) -> None:
    """List the users."""
    _list("user", as_json)


@_user.command("set")
def set_access(
    name_or_id: str, role: Annotated[Role | None, typer.Option()] = None, ward: _Wards = None
) -> None:
    """Change a user's role or wards."""
    with database() as db, db.write() as tx:
        user = accounts.find_account(tx, "user", name_or_id)
        accounts.change_access(tx, operator(), user, role, _existing(tx, ward) or None)


@_user.command("password")
def set_password(name_or_id: str) -> None:
    """Set a user's password, end their logins and lift a lock-out."""
    password_hash = _read_password()
    with database() as db, db.write() as tx:
        accounts.set_password(tx, operator(), accounts.find_account(tx, "user", name_or_id), password_hash)


@_user.command("revoke")
def revoke_user(name_or_id: str) -> None:
    """Take a user's access away, and close their WebSockets."""
    _revoke("user", name_or_id)


@_ward.command("create")
def create_ward(
    ward: str,
    name: Annotated[str | None, typer.Option(help="For the screens.")] = None,
    timezone: Annotated[str | None, typer.Option(help="Such as Europe/Oslo. The default is UTC.")] = None,
) -> None:
    """Add a ward, with the default policy."""
    checked("WARD", Identifier, ward)
    checked("--name", Name | None, name)
    checked("--timezone", TimeZone | None, timezone)
    with database() as db, db.write() as tx:
        created = wards.add_ward(tx, operator(), ward, name)
        if created and timezone:
            change_timezone(tx, operator(), ward, timezone)
    say(f"Created the ward {ward}." if created else f"The ward {ward} exists already, and is unchanged.")


@_ward.command("rename")
def rename_ward(ward: str, name: str) -> None:
    """Change the name that the screens show."""
    with database() as db, db.write() as tx:
        wards.rename_ward(tx, operator(), checked("WARD", Identifier, ward), checked("NAME", Name, name))


@_ward.command("timezone")
def set_timezone(ward: str, zone: str) -> None:
    """Set the time zone that gives the ward its days and hours, such as Europe/Oslo."""
    checked("WARD", Identifier, ward)
    with database() as db, db.write() as tx:
        change_timezone(tx, operator(), ward, checked("ZONE", TimeZone, zone))


@_ward.command("list")
def list_wards(as_json: JsonFlag = False) -> None:
    """List the wards."""
    with database() as db, db.read() as tx:
        found = wards.list_wards(tx)
    if as_json:
        print_json({"items": [ward.model_dump() for ward in found]})
    else:
        print_table(["id", "name", "timezone"], [[ward.id, ward.name, ward.timezone] for ward in found])


def _existing(tx: Transaction, names: list[str] | None) -> list[str]:
    for ward in names or []:
        if wards.add_ward(tx, operator(), checked("--ward", Identifier, ward)):
            say(f"Created the ward {ward}.")
    return names or []


def _read_password() -> str:
    if sys.stdin.isatty():
        password = getpass.getpass()
        if password != getpass.getpass("Again: "):
            raise InvalidInput("the two passwords differ")
    else:
        password = sys.stdin.readline().rstrip("\r\n")
    return hash_password(checked("password", Password, password))


def _list(kind: Kind, as_json: bool) -> None:
    with database() as db, db.read() as tx:
        found = accounts.list_accounts(tx, kind)
    if as_json:
        print_json({"items": [account.model_dump() for account in found]})
    else:
        rows = [
            [a.id, a.name, a.role, "all" if a.role == "admin" else ", ".join(a.wards), _remark(a)]
            for a in found
        ]
        print_table(["id", "name", "role", "wards", ""], rows)


def _remark(account: accounts.Account) -> str:
    return "revoked" if account.revoked_at else "single sign-on" if account.sso else ""


def _revoke(kind: Kind, name_or_id: str) -> None:
    with database() as db, db.write() as tx:
        account = accounts.revoke(tx, operator(), accounts.find_account(tx, kind, name_or_id))
    say(f"Revoked the {kind} {account.name}.")
