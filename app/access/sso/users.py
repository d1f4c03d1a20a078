"""Keeps the accounts of single sign-on in step with what the provider says."""

from typing import Any

from sqlalchemy import Row, select

from app.access.accounts import user_name
from app.access.caller import Caller
from app.access.hashing import new_secret
from app.access.sso.groups import Access, access_of, mapped_groups
from app.access.sso.provider import Identity
from app.access.tables import accounts, identities, logins
from app.audit import log
from app.clock import MINUTE, SECOND
from app.db import Transaction
from app.settings import Settings
from app.wards.store import list_wards

PROVIDER = log.Actor("single sign-on")
_LONGEST_NAME = 100
_LOGGED_GROUPS = 50
_NO_ACCESS = {"role": "viewer", "wards": []}


def check_interval(settings: Settings) -> int:
    return min(5 * MINUTE, round(settings.oidc_trust_s * SECOND / 3))


def sign_in(
    tx: Transaction, settings: Settings, identity: Identity, refresh_token: str | None
) -> Caller | None:
    """None for someone who is in no mapped group, or whom an admin has revoked."""
    account, access = _account_of(tx, identity), _access_of(tx, settings, identity)
    if account is None and access is not None:
        account = _create(tx, identity, access)
    if account is not None and account.revoked_at is None:
        _apply(tx, settings, account, access)
        if access is not None:
            next_check_at = tx.now + check_interval(settings) if refresh_token else None
            renewed = {"signed_in_at": tx.now, "refresh_token": refresh_token, "next_check_at": next_check_at}
            tx.execute(identities.update().filter_by(account_id=account.id).values(renewed))
            return Caller(account.id, account.name, access.role, tuple(access.wards))
    groups = [_printable(group) for group in identity.groups[:_LOGGED_GROUPS]]
    detail = {"reason": "revoked" if access else "in no mapped group", "groups": groups}
    log.record(tx, PROVIDER, "login.refused", subject=_printable(identity.name), detail=detail)
    return None


def confirm(tx: Transaction, settings: Settings, identity: Identity) -> None:
    account = _account_of(tx, identity)
    if account is not None and account.revoked_at is None:
        _apply(tx, settings, account, _access_of(tx, settings, identity))


def end_logins(tx: Transaction, account_id: int) -> None:
    tx.execute(accounts.update().filter_by(id=account_id).values(trusted_until=0))
    tx.execute(logins.delete().filter_by(account_id=account_id))
    stop_checking(tx, account_id)


def stop_checking(tx: Transaction, account_id: int) -> None:
    tx.execute(
        identities.update().filter_by(account_id=account_id).values(refresh_token=None, next_check_at=None)
    )


def _account_of(tx: Transaction, identity: Identity) -> Row[*tuple[Any, ...]] | None:
    """Never by name, which the provider's users may be able to choose."""
    query = select(accounts).join(identities).where(identities.c.subject_hash == identity.subject_hash)
    return tx.execute(query.with_for_update(of=accounts, key_share=True)).first()


def _access_of(tx: Transaction, settings: Settings, identity: Identity) -> Access | None:
    return access_of(identity.groups, mapped_groups(settings), [ward.id for ward in list_wards(tx)])


def _apply(
    tx: Transaction, settings: Settings, account: Row[*tuple[Any, ...]], access: Access | None
) -> None:
    before, after = (
        {"role": account.role, "wards": account.wards},
        access.model_dump() if access else _NO_ACCESS,
    )
    if after != before:
        log.record(
            tx, PROVIDER, "user.changed", subject=account.name, detail={"before": before, "after": after}
        )
    if access is None or account.trusted_until <= tx.now:  # a login that has lapsed must not come back
        tx.execute(logins.delete().filter_by(account_id=account.id))
    trusted_until = tx.now + round(settings.oidc_trust_s * SECOND) if access else 0
    tx.execute(accounts.update().filter_by(id=account.id).values(**after, trusted_until=trusted_until))
    if access is None:
        stop_checking(tx, account.id)


def _create(tx: Transaction, identity: Identity, access: Access) -> Row[*tuple[Any, ...]] | None:
    wanted = user_name(_printable(identity.name)) or "user"
    # No password has this hash.
    new = {"kind": "user", "secret_hash": new_secret("none"), "created_at": tx.now, "trusted_until": 0}
    for name in (wanted, f"{wanted} (sso)", f"{wanted} ({identity.subject_hash[:8]})"):
        insert = tx.upsert(accounts).values(name=name, **new, **access.model_dump()).on_conflict_do_nothing()
        if account := tx.execute(insert.returning(accounts)).first():
            link = {"subject_hash": identity.subject_hash, "account_id": account.id, "signed_in_at": tx.now}
            tx.execute(identities.insert().values(link))
            log.record(
                tx, PROVIDER, "user.created", subject=name, detail={"id": account.id, **access.model_dump()}
            )
            return account
        if account := _account_of(tx, identity):  # the same person has just signed in on another replica
            return account
    return None


def _printable(text: str) -> str:
    return "".join(filter(str.isprintable, text))[:_LONGEST_NAME]
