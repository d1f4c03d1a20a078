"""Creates, changes and revokes users and tokens."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal

from pydantic import BaseModel, Field, StringConstraints
from sqlalchemy import Row

from app.access import attempts
from app.access.caller import Role
from app.access.hashing import digest, new_secret
from app.access.tables import accounts, identities, logins, setup_codes
from app.audit import log
from app.db import Transaction
from app.errors import Conflict, NotFound
from app.http.fields import TimeOut
from app.wards.store import DEFAULT_WARD, require_ward

Kind = Literal["user", "token"]
Password = Annotated[str, StringConstraints(min_length=12, max_length=256)]


class Account(BaseModel):
    id: int
    kind: Kind
    name: str
    role: Role
    wards: list[str]
    created_at: TimeOut
    revoked_at: TimeOut | None
    sso: bool = Field(default=False, description="The sign-on provider's groups decide this user's access.")


def describe(row: Row[*tuple[Any, ...]]) -> Account:
    return Account(**row._mapping, sso=row.trusted_until is not None)


def list_accounts(tx: Transaction, kind: Kind) -> list[Account]:
    rows = tx.execute(accounts.select().filter_by(kind=kind).order_by(accounts.c.id))
    return [describe(row) for row in rows]


def get_account(tx: Transaction, kind: Kind, account_id: int) -> Account:
    row = tx.execute(accounts.select().filter_by(kind=kind, id=account_id)).first()
    if row is None:
        raise NotFound(f"there is no {kind} with the id {account_id}")
    return describe(row)


def find_account(tx: Transaction, kind: Kind, name_or_id: str) -> Account:
    live = [account for account in list_accounts(tx, kind) if account.revoked_at is None]
    named = user_name(name_or_id) if kind == "user" else name_or_id
    matches = [a for a in live if a.name == named] or [a for a in live if str(a.id) == name_or_id]
    if not matches:
        raise NotFound(f"there is no {kind} {name_or_id!r}")
    if len(matches) > 1:
        ids = ", ".join(str(account.id) for account in matches)
        raise Conflict(f"several {kind}s are named {name_or_id!r}: give one of the ids {ids}")
    return matches[0]


def user_name(typed: str) -> str:
    """Tablets capitalise what people type, so user names ignore case."""
    return typed.strip().lower()


def create_token(
    tx: Transaction, actor: log.Actor, name: str, role: Role, wards: Sequence[str] = ()
) -> tuple[Account, str]:
    token = new_secret("wc")
    return _create(tx, actor, "token", name, role, wards, digest(token)), token


def create_user(
    tx: Transaction, actor: log.Actor, name: str, role: Role, wards: Sequence[str], password_hash: str
) -> Account:
    return _create(tx, actor, "user", user_name(name), role, wards, password_hash)


def change_access(
    tx: Transaction, actor: log.Actor, account: Account, role: Role | None, wards: Sequence[str] | None
) -> Account:
    require_local(account)
    role = role or account.role
    after = {"role": role, "wards": _checked_wards(tx, role, account.wards if wards is None else wards)}
    tx.execute(accounts.update().filter_by(id=account.id).values(after))
    detail = {"before": {"role": account.role, "wards": account.wards}, "after": after}
    log.record(tx, actor, f"{account.kind}.changed", subject=account.name, detail=detail)
    return account.model_copy(update=after)


def set_password(tx: Transaction, actor: log.Actor, account: Account, password_hash: str) -> None:
    """Also logs the user out everywhere, and lifts a lock-out."""
    require_local(account)
    tx.execute(accounts.update().filter_by(id=account.id).values(secret_hash=password_hash))
    tx.execute(logins.delete().filter_by(account_id=account.id))
    attempts.forget(tx, digest(account.name))
    log.record(tx, actor, "user.password_changed", subject=account.name)


def revoke(tx: Transaction, actor: log.Actor, account: Account) -> Account:
    if account.revoked_at is not None:
        return account
    tx.execute(accounts.update().filter_by(id=account.id).values(revoked_at=tx.now))
    tx.execute(logins.delete().filter_by(account_id=account.id))
    tx.execute(
        identities.update().filter_by(account_id=account.id).values(refresh_token=None, next_check_at=None)
    )
    log.record(tx, actor, f"{account.kind}.revoked", subject=account.name, detail={"id": account.id})
    return account.model_copy(update={"revoked_at": tx.now})


def readmit(tx: Transaction, actor: log.Actor, account: Account) -> None:
    """Lets a revoked user of single sign-on in again. Their next sign-on makes a new account."""
    if not account.sso or account.revoked_at is None:
        raise Conflict(f"{account.name} is not a revoked user of single sign-on")
    if tx.execute(identities.delete().filter_by(account_id=account.id)).rowcount:
        log.record(tx, actor, "user.readmitted", subject=account.name, detail={"id": account.id})


def require_local(account: Account) -> None:
    if account.sso:
        raise Conflict(f"{account.name} uses single sign-on: change their groups or password at the provider")


def has_password(tx: Transaction, account_id: int) -> bool:
    local_user = accounts.select().filter_by(id=account_id, kind="user", trusted_until=None)
    return tx.execute(local_user).first() is not None


def has_admin(tx: Transaction) -> bool:
    """One who can get in while the sign-on provider is down."""
    local = accounts.select().filter_by(role="admin", revoked_at=None, trusted_until=None)
    return tx.execute(local).first() is not None


def lock_admins(tx: Transaction) -> None:
    live = accounts.select().filter_by(role="admin", revoked_at=None)
    tx.execute(live.order_by(accounts.c.id).with_for_update(key_share=True))


def issue_setup_code(tx: Transaction) -> str | None:
    """A code that lets its holder become the first admin, or None once there is one."""
    if has_admin(tx):
        return None
    code = new_secret("setup")
    tx.execute(setup_codes.insert().values(code_hash=digest(code)))
    return code


def spend_setup_code(tx: Transaction, code: str) -> bool:
    spent = tx.execute(setup_codes.delete().filter_by(code_hash=digest(code))).rowcount
    return bool(spent) and not has_admin(tx)


def _create(
    tx: Transaction,
    actor: log.Actor,
    kind: Kind,
    name: str,
    role: Role,
    wards: Sequence[str],
    secret_hash: str,
) -> Account:
    access = {"role": role, "wards": _checked_wards(tx, role, wards)}
    insert = tx.upsert(accounts).values(
        kind=kind, name=name, secret_hash=secret_hash, created_at=tx.now, **access
    )
    row = tx.execute(insert.on_conflict_do_nothing().returning(accounts)).first()
    if row is None:
        raise Conflict(f"there is a user named {name!r} already")
    if role == "admin":
        tx.execute(setup_codes.delete())
    log.record(tx, actor, f"{kind}.created", subject=name, detail={"id": row.id, **access})
    return describe(row)


def _checked_wards(tx: Transaction, role: Role, wards: Sequence[str]) -> list[str]:
    if role == "admin":
        return []
    return sorted({require_ward(tx, ward).id for ward in wards or [DEFAULT_WARD]})
