"""Turns a token, a password or a cookie into a caller."""

import threading
from collections.abc import Collection
from typing import Any, NamedTuple

from sqlalchemy import Row, Select, bindparam, or_, select, true

from app.access import attempts
from app.access.accounts import user_name
from app.access.caller import Caller
from app.access.hashing import digest, new_secret, password_matches
from app.access.tables import accounts, logins
from app.audit import log
from app.db import Database, Transaction
from app.errors import Throttled, Unauthenticated
from app.prepared import Prepared

# A login waits for its hash on one of the threads that also record onsets, so only a few may wait.
_places_in_queue = threading.BoundedSemaphore(10)

_LIVE = select(*accounts.c["id", "name", "role", "wards"]).where(accounts.c.revoked_at.is_(None))
_LOGGED_IN = (
    _LIVE.add_columns(logins.c.cookie_hash, logins.c.expires_at)
    .join(logins)
    .where(or_(logins.c.expires_at.is_(None), logins.c.expires_at > bindparam("now")))
    .where(or_(accounts.c.trusted_until.is_(None), accounts.c.trusted_until > bindparam("now")))
)
_BY_TOKEN = _LIVE.where(accounts.c.kind == "token", accounts.c.secret_hash == bindparam("hash"))
_BY_COOKIE = _LOGGED_IN.where(logins.c.cookie_hash == bindparam("hash"))


class Admitted(NamedTuple):
    caller: Caller
    rows: list[tuple[Any, ...]]


class Lookup:
    """Finds a caller. `along` is another query to answer in the same round trip, with nulls for no row."""

    def __init__(self, along: Select[*tuple[Any, ...]] | None = None) -> None:
        queries, extra = [_BY_TOKEN, _BY_COOKIE], None if along is None else along.subquery()
        if extra is not None:
            queries = [query.add_columns(extra).outerjoin_from(accounts, extra, true()) for query in queries]
        self._by_token, self._by_cookie = map(Prepared, queries)

    def by_token(self, db: Database, token: str, **values: object) -> Admitted:
        rows = db.look_up(self._by_token, {"hash": digest(token), **values})
        if not rows:
            raise Unauthenticated("the token is unknown or revoked")
        return Admitted(_caller(rows[0]), [row[len(_BY_TOKEN.selected_columns) :] for row in rows])

    def by_cookie(self, db: Database, cookie: str, extend_by: int = 0, **values: object) -> Admitted:
        now = db.clock()
        rows = db.look_up(self._by_cookie, {"hash": digest(cookie), "now": now, **values})
        if not rows:
            raise Unauthenticated("the login has ended: log in again")
        row = rows[0]
        # Moving the deadline is a durable write, so it moves in steps and not on every request.
        if extend_by and row.expires_at is not None and now + extend_by - row.expires_at > extend_by / 30:
            with db.write() as tx:
                mine = logins.update().filter_by(cookie_hash=row.cookie_hash)
                tx.execute(mine.values(expires_at=tx.now + extend_by))
        others = [row[len(_BY_COOKIE.selected_columns) :] for row in rows]
        return Admitted(_caller(row, row.cookie_hash), others)


ALONE = Lookup()


def _caller(row: Row[*tuple[Any, ...]], cookie_hash: str | None = None) -> Caller:
    return Caller(row.id, row.name, row.role, tuple(row.wards), cookie_hash)


def by_token(db: Database, token: str) -> Caller:
    return ALONE.by_token(db, token).caller


def by_cookie(db: Database, cookie: str, extend_by: int = 0) -> Caller:
    """`extend_by` is the idle limit where this request shows that someone is there."""
    return ALONE.by_cookie(db, cookie, extend_by).caller


def by_password(db: Database, name: str, password: str) -> Caller:
    if not _places_in_queue.acquire(blocking=False):
        raise Throttled("too many logins at once: try again in a moment")
    try:
        return _check_password(db, user_name(name), password)
    finally:
        _places_in_queue.release()


def _check_password(db: Database, name: str, password: str) -> Caller:
    with db.write() as tx:
        attempts.count(tx, digest(name), "failed logins")
        query = _LIVE.add_columns(accounts.c.secret_hash).where(
            accounts.c.kind == "user", accounts.c.name == name, accounts.c.trusted_until.is_(None)
        )
        row = tx.execute(query).first()
    matches = password_matches(row.secret_hash if row else None, password)
    with db.write() as tx:
        if row and matches:
            attempts.forget(tx, digest(name))
            return _caller(row)
        if row:  # an unknown name may be a password typed into the wrong box
            log.record(tx, _caller(row).actor, "login.failed")
    raise Unauthenticated("the name or the password is wrong")


def still_valid(tx: Transaction, callers: Collection[Caller]) -> dict[Caller, Caller]:
    """Those whose credential still holds, each with the access that it has now."""
    ours = accounts.c.id.in_({caller.account_id for caller in callers})
    current = [_caller(row) for row in tx.execute(_LIVE.where(ours))]
    current += [_caller(row, row.cookie_hash) for row in tx.execute(_LOGGED_IN.where(ours), {"now": tx.now})]
    found = {(caller.account_id, caller.cookie_hash): caller for caller in current}
    return {old: new for old in callers if (new := found.get((old.account_id, old.cookie_hash)))}


def log_in(tx: Transaction, caller: Caller, idle_limit: int | None) -> str:
    """Returns the cookie's value."""
    cookie = new_secret("login")
    tx.execute(logins.delete().where(logins.c.expires_at <= tx.now))
    expires_at = None if idle_limit is None else tx.now + idle_limit
    tx.execute(
        logins.insert().values(
            cookie_hash=digest(cookie), account_id=caller.account_id, expires_at=expires_at
        )
    )
    log.record(tx, caller.actor, "login.started")
    return cookie


def log_out(tx: Transaction, caller: Caller) -> None:
    if caller.cookie_hash is not None:
        tx.execute(logins.delete().filter_by(cookie_hash=caller.cookie_hash))
        log.record(tx, caller.actor, "login.ended")
