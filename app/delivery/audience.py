"""Which destinations may be told anything. A phone is told only what its owner could see and answer now."""

from app.access.caller import ROLES, Caller
from app.access.tables import accounts
from app.delivery.interface import Stored
from app.delivery.tables import destinations

_owners = accounts.alias("owners")
# 0 means that single sign-on has withdrawn them. A provider that is only away must not silence every phone.
_IN_GOOD_STANDING = _owners.c.revoked_at.is_(None) & _owners.c.trusted_until.is_distinct_from(0)
WITH_OWNERS = destinations.outerjoin(_owners, (_owners.c.id == destinations.c.account_id) & _IN_GOOD_STANDING)
# What `owner` and `may_be_told` read.
STANDING = (
    *destinations.c["id", "kind", "ward", "disabled_reason", "account_id", "ends_at"],
    _owners.c.name.label("owner_name"),
    _owners.c.role.label("owner_role"),
    _owners.c.wards.label("owner_wards"),
)


def owner(row: Stored, now: int) -> Caller | None:
    """Who is on duty with this phone, if anyone still is."""
    if row.owner_role is None or now >= row.ends_at:
        return None
    caller = Caller(row.account_id, row.owner_name, row.owner_role, tuple(row.owner_wards))
    may_answer = ROLES.index(caller.role) >= ROLES.index("responder")
    return caller if may_answer and caller.may_see(row.ward) else None


def may_be_told(row: Stored, now: int) -> bool:
    return row.disabled_reason is None and (row.kind != "phone" or owner(row, now) is not None)
