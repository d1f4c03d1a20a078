"""Brings the service's time back to the reference clock after that has stepped, without harming an alert."""

from sqlalchemy import ColumnElement, exists, select

from app.alerts.tables import alerts
from app.audit import log
from app.clock import DAY, MINUTE, SECOND, rfc3339
from app.db import Transaction
from app.schema import complete_metadata
from app.sessions.tables import sessions
from app.timekeeping.agreement import RECENT, Agreed, Pulse

# A step that was a mistake is often undone at once.
_PATIENCE = 5 * MINUTE
_SLEW = 0.05
_CALM_FOR = 5 * MINUTE
# Further behind than this, the service refuses the times of clients whose clocks are right.
_FAR_BEHIND = 2 * MINUTE
# In any table. These keep their distance from the present when the time jumps.
_TIMERS = {
    "expires_at",
    "last_at",
    "leased_until",
    "next_at",
    "next_attempt_at",
    "next_check_at",
    "reported_at",
    "retry_until",
    "seen_at",
}


def realign(tx: Transaction, agreed: Agreed, last: Pulse) -> int:
    """How far to move the service's time now: all the way if that is safe, and otherwise a little."""
    if not agreed.lead or last.off_since is None or agreed.now - last.off_since < _PATIENCE:
        return 0
    if abs(agreed.lead) > 5 * SECOND and _safe_to_jump(tx, agreed):
        _jump(tx, agreed.now, -agreed.lead)
        return -agreed.lead
    if abs(agreed.lead) > DAY:  # one of the two is plainly wrong, and it may be the reference
        return 0
    most = round(_SLEW * min(max(agreed.now - last.at, 0), RECENT))
    return min(max(-agreed.lead, -most), most)


def _safe_to_jump(tx: Transaction, agreed: Agreed) -> bool:
    def any_session(condition: ColumnElement[bool]) -> bool:
        return bool(tx.scalar(select(exists().where(condition))))

    observing = any_session(sessions.c.ended_at.is_(None))
    if agreed.lead > 0:
        lived_already = sessions.c.last_contact_at > agreed.now - agreed.lead
        return not observing and (agreed.lead > DAY or not any_session(lived_already))
    if not observing:
        return True
    return (
        _FAR_BEHIND < -agreed.lead <= DAY
        and not any_session(sessions.c.last_episode_at > agreed.now - _CALM_FOR)
        and not tx.scalar(select(exists().where(alerts.c.resolved_at.is_(None))))
    )


def _jump(tx: Transaction, now: int, by: int) -> None:
    in_order = select(sessions.c.key).filter_by(ended_at=None).order_by(sessions.c.key)
    keys = tx.execute(in_order.with_for_update(key_share=True)).scalars().all()
    in_contact = sessions.update().where(sessions.c.key.in_(keys))
    tx.execute(in_contact.values(last_contact_at=sessions.c.last_contact_at + by))
    for table in complete_metadata().sorted_tables:
        for timer in (column for column in table.c if column.name in _TIMERS):
            tx.execute(table.update().where(timer > now - DAY).values({timer: timer + by}))
    log.record(tx, log.SERVICE, "clock.stepped", detail={"from": rfc3339(now), "to": rfc3339(now + by)})
