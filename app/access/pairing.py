"""Logs a device in with a short one-time code, so that nobody types its token."""

import secrets
from typing import NamedTuple

from sqlalchemy import select

from app.access import attempts
from app.access.accounts import Account, get_account
from app.access.caller import DEVICE_ROLES, Caller
from app.access.hashing import digest
from app.access.tables import pairing_codes
from app.audit import log
from app.clock import MINUTE
from app.db import Database, Transaction
from app.errors import Conflict, Unauthenticated

VALID_FOR = 10 * MINUTE
# Crockford's base 32, in which look-alike letters are read as digits.
_ALPHABET = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"
_AS_TYPED = str.maketrans("OIL", "011")
_LENGTH = 8
# A wrong code names no device, so all guesses share one count. No user's name has this hash.
_GUESSES = "pairing"


class Offer(NamedTuple):
    code: str
    expires_at: int

    def link(self, address: str) -> str:
        """After the `#`, which a browser never sends and so no log holds."""
        return f"{address}/#pair={self.code}"


def offer(tx: Transaction, actor: log.Actor, token: Account) -> Offer:
    """Replaces the token's earlier code, and lifts the wait after wrong codes."""
    if token.revoked_at is not None:
        raise Conflict(f"the token {token.name!r} is revoked")
    if token.role not in DEVICE_ROLES:
        raise Conflict(f"only a token of the roles {', '.join(DEVICE_ROLES)} can be paired, not {token.role}")
    code = "".join(secrets.choice(_ALPHABET) for _ in range(_LENGTH))
    values = {"code_hash": digest(code), "expires_at": tx.now + VALID_FOR}
    attempts.forget(tx, _GUESSES)
    insert = tx.upsert(pairing_codes).values(account_id=token.id, **values)
    tx.execute(insert.on_conflict_do_update(index_elements=["account_id"], set_=values))
    log.record(tx, actor, "token.pairing_offered", subject=token.name, detail={"id": token.id})
    return Offer(f"{code[:4]}-{code[4:]}", tx.now + VALID_FOR)


def open_offers(tx: Transaction) -> dict[int, int]:
    """When each token's unused code expires."""
    rows = tx.execute(select(pairing_codes).where(pairing_codes.c.expires_at > tx.now))
    return {row.account_id: row.expires_at for row in rows}


def spend(db: Database, typed: str) -> Caller:
    code = "".join(filter(str.isalnum, typed)).upper().translate(_AS_TYPED)
    with db.write() as tx:
        attempts.count(tx, _GUESSES, "wrong pairing codes")
        valid = (
            pairing_codes.delete()
            .filter_by(code_hash=digest(code))
            .where(pairing_codes.c.expires_at > tx.now)
        )
        if (account_id := tx.scalar(valid.returning(pairing_codes.c.account_id))) is not None:
            token = get_account(tx, "token", account_id)
            if token.revoked_at is None:
                caller = Caller(token.id, token.name, token.role, tuple(token.wards))
                attempts.forget(tx, _GUESSES)
                log.record(tx, caller.actor, "token.paired", subject=token.name)
                return caller
        log.record(tx, log.SERVICE, "token.pairing_failed")
    raise Unauthenticated("the code is wrong, used or expired: an admin can make a new one under Devices")
