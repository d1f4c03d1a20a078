"""Every way that an alert can change, as pure functions."""

from typing import Literal, NamedTuple

from pydantic import BaseModel, ConfigDict, Field, computed_field

from app.alerts.policy import Level, Policy, rank
from app.clock import SECOND
from app.http.fields import TimeOut

Kind = Literal["risk", "unobserved", "help"]
EventType = Literal[
    "alert.raised",
    "alert.changed",
    "alert.acknowledged",
    "alert.snoozed",
    "alert.escalated",
    "alert.resolved",
]


class Alert(BaseModel):
    model_config = ConfigDict(frozen=True)

    id: str
    session_id: str
    patient_id: str
    ward: str
    kind: Kind
    level: Level
    state: Literal["open", "acknowledged", "resolved"] = "open"
    explanation: str
    raised_at: TimeOut
    asked_at: TimeOut = Field(description="When it last asked for an acknowledgement.")
    acknowledged_at: TimeOut | None = None
    acknowledged_by: str | None = None
    snoozed_until: TimeOut | None = None
    snoozed_by: str | None = None
    escalated_at: TimeOut | None = None
    resolved_at: TimeOut | None = None
    resolution: str | None = None
    snoozed_level: Level | None = Field(default=None, exclude=True)
    below_since: int | None = Field(default=None, exclude=True)
    acknowledged_at_bedside: bool = Field(
        default=False, description="Only the observer has answered, so nobody is known to be coming."
    )

    @computed_field  # type: ignore[prop-decorator]
    @property
    def sounding(self) -> bool:
        """Whether a station should sound for it now."""
        return self.state == "open" and self.level == "high" and self.snoozed_until is None


class Step(NamedTuple):
    type: EventType
    reason: str
    alert: Alert


_NOT_SNOOZED = {"snoozed_until": None, "snoozed_by": None, "snoozed_level": None}


def _step(event: EventType, reason: str, alert: Alert, **changes: object) -> Step:
    return Step(event, reason, alert.model_copy(update=changes))


def _asking_again(now: int) -> dict[str, object]:
    return {
        "state": "open",
        "asked_at": now,
        "acknowledged_at": None,
        "acknowledged_by": None,
        "acknowledged_at_bedside": False,
        "escalated_at": None,
    }


def change_level(alert: Alert, level: Level, explanation: str, now: int) -> Step:
    if rank(level) < rank(alert.level):
        return _step("alert.changed", "fell", alert, level=level, explanation=explanation, escalated_at=None)
    # A snooze covers the level that it was given for, so a dip and a rise do not end it early.
    snooze = _NOT_SNOOZED if rank(level) > rank(alert.snoozed_level) else {}
    return _step(
        "alert.changed", "rose", alert, level=level, explanation=explanation, **_asking_again(now), **snooze
    )


def resolve(alert: Alert, resolution: str, now: int) -> Step:
    return _step(
        "alert.resolved", resolution, alert, state="resolved", resolved_at=now, resolution=resolution
    )


def acknowledge(alert: Alert, who: str, now: int, at_bedside: bool = False) -> Step | None:
    comes_too = alert.state == "acknowledged" and alert.acknowledged_at_bedside and not at_bedside
    if alert.state != "open" and not comes_too:
        return None
    changes = {"state": "acknowledged", "acknowledged_at": now, "acknowledged_by": who}
    return _step("alert.acknowledged", "acknowledged", alert, **changes, acknowledged_at_bedside=at_bedside)


def call_again(alert: Alert, now: int) -> Step:
    return _step("alert.changed", "called_again", alert, **_asking_again(now), **_NOT_SNOOZED)


def snooze(alert: Alert, who: str, until: int) -> Step | None:
    if alert.state == "resolved":
        return None
    return _step(
        "alert.snoozed", "snoozed", alert, snoozed_until=until, snoozed_by=who, snoozed_level=alert.level
    )


def next_deadline(alert: Alert, policy: Policy) -> int | None:
    """When time alone next moves the alert: the end of a snooze, an escalation or a reminder."""
    if alert.snoozed_until is not None:
        return alert.snoozed_until
    if alert.level != "high":
        return None
    if alert.acknowledged_at is not None:
        return _after(alert.acknowledged_at, policy.remind_after_s)
    return None if alert.escalated_at else _after(alert.asked_at, policy.escalate_after_s)


def pass_deadline(alert: Alert, now: int) -> Step:
    if alert.snoozed_until is not None:
        asking = _asking_again(now) if alert.state == "open" else {}
        return _step("alert.changed", "snooze_ended", alert, **_NOT_SNOOZED, **asking)
    if alert.state == "acknowledged":
        return _step("alert.changed", "reminder", alert, **_asking_again(now))
    return _step("alert.escalated", "unanswered", alert, escalated_at=now)


def _after(moment: int, seconds: float | None) -> int | None:
    return None if seconds is None else moment + round(seconds * SECOND)
