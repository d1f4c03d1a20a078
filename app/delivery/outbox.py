"""Puts messages in line, in the transaction of what they tell.

A webhook is a program, and follows every event of an alert. A channel or a phone is read by people, who get
a call while the alert is unanswered, and then one message that stands them down.
"""

import uuid
from collections.abc import Sequence

from sqlalchemy import ColumnElement, bindparam, exists, func, or_, select

from app.alerts.lifecycle import Alert, Step
from app.alerts.policy import rank
from app.alerts.tables import alert_events
from app.clock import HOUR, MINUTE, SECOND
from app.db import Transaction
from app.delivery.audience import STANDING, WITH_OWNERS, may_be_told
from app.delivery.interface import Stored
from app.delivery.schemas import Kind
from app.delivery.tables import deliveries, destinations
from app.prepared import Prepared

PENDING = deliveries.c.state == "pending"
DUTY_ENDING = "duty.ending"
_RETRY_FOR = HOUR
_WARN_BEFORE = 10 * MINUTE

_TOLD = exists().where(
    deliveries.c.webhook_id == destinations.c.id, deliveries.c.alert_id == bindparam("alert_id")
)
# The weakest lock: it only keeps a destination from being deleted under the insert, and failing an onset.
_LISTENING = Prepared(
    select(*STANDING, *destinations.c["level", "after_s"], _TOLD.label("told"))
    .select_from(WITH_OWNERS)
    .where(destinations.c.ward == bindparam("ward"))
    .order_by(destinations.c.id)
    .with_for_update(read=True, key_share=True, of=destinations)
)
_INSERT = deliveries.insert().inline()
# A cancelled message that was tried may have arrived.
_NOT_WITHDRAWN = or_(deliveries.c.state != "cancelled", deliveries.c.attempts > 0)

_NewRow = dict[str, object]


def announce(tx: Transaction, step: Step, seq: int) -> None:
    listening = _listening(tx, step.alert)
    rows = _for_webhooks(tx, step, [row for row in listening if row.kind == "webhook"])
    people = [row for row in listening if row.kind != "webhook"]
    rows += _calls(tx, step, [row for row in people if _is_wanted(step.alert, row)])
    rows += _stand_downs(tx, step, [row for row in people if row.told and not _is_wanted(step.alert, row)])
    if rows:
        tx.execute(
            _INSERT, [row | {"type": step.type, "seq": seq, "alert_id": step.alert.id} for row in rows]
        )


def catch_up(tx: Transaction, destination_id: int, alert: Alert) -> None:
    """Calls a newcomer to an alert that is still unanswered."""
    for row in _listening(tx, alert):
        if row.id == destination_id and not row.told and _is_wanted(alert, row):
            seq = tx.scalar(
                select(func.max(alert_events.c.seq)).filter_by(alert_id=alert.id, ward=alert.ward)
            )
            told = {"type": "alert.raised", "seq": seq, "alert_id": alert.id}
            tx.execute(_INSERT, _new(tx, row.id, calls=True) | told)


def add_test(tx: Transaction, webhook_id: int, kind: Kind = "webhook") -> str:
    """It is tried once, because someone is waiting for the result."""
    row = _new(tx, webhook_id, calls=False) | {"type": f"{kind}.test", "retry_until": tx.now}
    tx.execute(_INSERT, row)
    return str(row["id"])


def warn_before_end(tx: Transaction, duty_id: int, ends_at: int) -> None:
    """So that someone who stays late does not go on trusting a silent phone."""
    cancel(
        tx, "the duty's end was moved", deliveries.c.webhook_id == duty_id, deliveries.c.type == DUTY_ENDING
    )
    if ends_at - _WARN_BEFORE > tx.now:
        tx.execute(
            _INSERT, _new(tx, duty_id, calls=False, due=ends_at - _WARN_BEFORE) | {"type": DUTY_ENDING}
        )


def cancel(tx: Transaction, reason: str, *which: ColumnElement[bool]) -> None:
    outcome = {"state": "cancelled", "last_error": reason, "finished_at": tx.now, "next_attempt_at": None}
    tx.execute(deliveries.update().where(PENDING, *which).values(outcome))


def retry_failed(tx: Transaction, *which: ColumnElement[bool]) -> int:
    """Only an alert's latest message: an older one could page again, or silence a newer page."""
    overtaken = exists().where(
        alert_events.c.alert_id == deliveries.c.alert_id, alert_events.c.seq > deliveries.c.seq
    )
    failed = deliveries.update().where(deliveries.c.state == "failed", ~overtaken, *which)
    again = failed.values(
        state="pending", next_attempt_at=tx.now, retry_until=tx.now + _RETRY_FOR, finished_at=None
    )
    return tx.execute(again).rowcount


def _listening(tx: Transaction, alert: Alert) -> list[Stored]:
    rows = tx.run(_LISTENING, {"ward": alert.ward, "alert_id": alert.id})
    return [row for row in rows if may_be_told(row, tx.now)]


def _asks(step: Step) -> bool:
    return step.type in ("alert.raised", "alert.escalated", "alert.changed") and step.reason != "fell"


def _is_wanted(alert: Alert, person: Stored) -> bool:
    return alert.state == "open" and alert.snoozed_until is None and rank(alert.level) >= rank(person.level)


def _for_webhooks(tx: Transaction, step: Step, hooks: Sequence[Stored]) -> list[_NewRow]:
    """A webhook that was told of an alert follows it to its end, even below the webhook's level."""
    if told := [hook for hook in hooks if hook.told]:
        if not _asks(step):
            _cancel_calls(tx, step, told)
        _hurry(tx, step, told)
    audience = [hook for hook in hooks if hook.told or rank(step.alert.level) >= rank(hook.level)]
    return [_new(tx, hook.id, calls=_asks(step)) for hook in audience]


def _calls(tx: Transaction, step: Step, people: Sequence[Stored]) -> list[_NewRow]:
    latest = _latest(tx, step, [person for person in people if person.told])
    rows = []
    for person in people:
        last = latest.get(person.id)
        due = max(step.alert.asked_at + round(person.after_s * SECOND), tx.now)
        if last is not None and last.calls_for_attention:
            # A channel's escalation is the next channel in the chain.
            if not _asks(step) or (step.type == "alert.escalated" and person.kind == "channel"):
                continue
            # It has been unanswered all along, so the wait does not start again.
            due = last.next_attempt_at if last.attempts == 0 else tx.now
            _cancel_calls(tx, step, [person])
        elif last is not None:
            _hurry(tx, step, [person])
        rows.append(_new(tx, person.id, calls=True, due=due))
    return rows


def _stand_downs(tx: Transaction, step: Step, people: Sequence[Stored]) -> list[_NewRow]:
    if not people:
        return []
    # First, so that a call which a sender is taking up at this moment is seen as tried.
    _cancel_calls(tx, step, people)
    return [
        _new(tx, person_id, calls=False)
        for person_id, last in _latest(tx, step, people).items()
        # A second acknowledgement follows one at the bedside, and says that someone is coming after all.
        if last.calls_for_attention or last.type == step.type == "alert.acknowledged"
    ]


def _about(step: Step, told: Sequence[Stored]) -> ColumnElement[bool]:
    return deliveries.c.webhook_id.in_([row.id for row in told]) & (deliveries.c.alert_id == step.alert.id)


def _latest(tx: Transaction, step: Step, told: Sequence[Stored]) -> dict[int, Stored]:
    """Each destination's last message about the alert, sent or still to be sent."""
    query = deliveries.select().where(_about(step, told), _NOT_WITHDRAWN).order_by(deliveries.c.key)
    return {row.webhook_id: row for row in tx.execute(query)} if told else {}


def _cancel_calls(tx: Transaction, step: Step, told: Sequence[Stored]) -> None:
    cancel(tx, f"overtaken by {step.type}", _about(step, told), deliveries.c.calls_for_attention)


def _hurry(tx: Transaction, step: Step, told: Sequence[Stored]) -> None:
    """An alert's messages go in order, so the next should not sit out the backoff of those before it."""
    tx.execute(deliveries.update().where(PENDING, _about(step, told)).values(next_attempt_at=tx.now))


def _new(tx: Transaction, destination_id: int, calls: bool, due: int | None = None) -> _NewRow:
    due = tx.now if due is None else due
    times = {"created_at": tx.now, "next_attempt_at": due, "retry_until": due + _RETRY_FOR}
    return {
        "id": f"msg_{uuid.uuid4().hex}",
        "webhook_id": destination_id,
        "calls_for_attention": calls,
        **times,
    }
