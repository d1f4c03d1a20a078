"""Asks the provider again about those who have signed in, so that a lost group takes effect."""

import logging
from typing import Any

from sqlalchemy import Row, exists, select

from app.access.sso import users
from app.access.sso.provider import NotProven, Provider, ProviderAway
from app.access.tables import accounts, identities, logins
from app.audit import log
from app.clock import DAY
from app.db import Database, Transaction
from app.settings import Settings

_log = logging.getLogger(__name__)
_PER_ROUND = 10


def check_due_users(db: Database, settings: Settings) -> None:
    provider = Provider(settings, db.clock)
    for _ in range(_PER_ROUND):
        if (due := _claim(db, settings)) is None:
            return
        try:
            _check(db, settings, provider, due)
        except ProviderAway as error:
            _log.warning("the sign-on provider cannot be asked about user %s: %s", due.account_id, error)
            return


def _claim(db: Database, settings: Settings) -> Row[*tuple[Any, ...]] | None:
    """For one replica only: a provider takes a refresh token that is used twice for a stolen one."""
    query = select(identities, accounts.c.name).join(accounts).order_by(identities.c.next_check_at).limit(1)
    while True:
        with db.read_once() as tx:
            due = tx.execute(query.where(identities.c.next_check_at <= tx.now)).first()
        if due is None:
            return None
        with db.write() as tx:
            unclaimed = identities.update().filter_by(
                account_id=due.account_id, next_check_at=due.next_check_at
            )
            if tx.execute(unclaimed.values(next_check_at=tx.now + users.check_interval(settings))).rowcount:
                if _is_about(tx, due):
                    return due
                users.stop_checking(tx, due.account_id)


def _is_about(tx: Transaction, user: Row[*tuple[Any, ...]]) -> bool:
    """For a day even without a login, as their phone may still be on duty."""
    logged_in = exists().where(logins.c.account_id == user.account_id, logins.c.expires_at > tx.now)
    return bool(user.signed_in_at > tx.now - DAY or tx.scalar(select(logged_in)))


def _check(db: Database, settings: Settings, provider: Provider, user: Row[*tuple[Any, ...]]) -> None:
    ours = {"account_id": user.account_id, "signed_in_at": user.signed_in_at}  # a later sign-in knows better
    try:
        tokens = provider.refresh(user.refresh_token)
        with db.write() as tx:  # at once, because the old one may now be void
            kept = identities.update().filter_by(**ours, refresh_token=user.refresh_token)
            tx.execute(kept.values(refresh_token=tokens.get("refresh_token") or user.refresh_token))
        identity = provider.identify(tokens)
        if identity.subject_hash != user.subject_hash:
            raise NotProven("it answered about someone else")
    except NotProven as error:
        with db.write() as tx:
            if tx.execute(select(identities).filter_by(**ours)).first():
                users.end_logins(tx, user.account_id)
                log.record(
                    tx, users.PROVIDER, "login.withdrawn", subject=user.name, detail={"reason": str(error)}
                )
    else:
        with db.write() as tx:
            if tx.execute(select(identities).filter_by(**ours)).first():
                users.confirm(tx, settings, identity)
