"""An alert in words, for people who are away from a screen. What matters most comes first."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from app.alerts.policy import Level
from app.alerts.tables import alert_events
from app.clock import MINUTE, rfc3339, to_ms
from app.db import Transaction
from app.delivery.interface import Parcel, Stored
from app.delivery.outbox import DUTY_ENDING
from app.patients import store as patients
from app.wards.store import Ward, require_ward

_Alert = Mapping[str, Any]  # as its event has it
_KINDS = {"help": "Call for help", "unobserved": "Patient not observed"}
# The headline, and what it means for someone who may be on their way.
_ENDINGS = {
    "risk_fell": ("Over", "The risk has fallen."),
    "contact_resumed": ("Over", "The tablet is in contact again."),
    "observation_resumed": ("Over", "The patient is being observed again."),
    "ended_by_staff": ("Over", "Staff have ended it."),
    "retracted": ("Withdrawn", "The entries behind it were undone."),
    "voided": ("Withdrawn", "Its session was recorded by mistake."),
    "moved": ("Replaced", "The patient's id was corrected. If the alert still holds, a new one follows."),
    "transferred": ("Transferred", "The patient is now on another ward, which takes over the alert."),
    "discharged": ("Closed", "The patient was discharged."),
    "session_ended": ("Closed", "Observation has ended, so the risk is no longer known."),
    "session_abandoned": ("Closed", "Its session ended by itself, so the risk is no longer known."),
    "turned_off": ("Closed", "This kind of alert was turned off."),
}


@dataclass(frozen=True)
class Notice:
    title: str
    text: str
    calls: bool = False
    alert_id: str | None = None
    level: Level | None = None


def word(tx: Transaction, parcel: Parcel, with_patient: bool) -> Notice:
    ward = require_ward(tx, parcel.destination.ward)
    if parcel.delivery.type == DUTY_ENDING:
        title = f"Your duty on {ward.name} ends at {_time(rfc3339(parcel.destination.ends_at), ward)}"
        return Notice(title, "This phone then gets no more alerts. If you are staying, go on duty again.")
    if parcel.delivery.alert_id is None:
        return Notice(f"Wardcast test: {ward.name}", "This is only a test. Alerts will arrive in this way.")
    event = _event(tx, parcel)
    alert = event.alert
    what = _KINDS.get(alert["kind"]) or f"{alert['level'].capitalize()} risk"
    place = _place(tx, ward, event, with_patient)
    if alert["state"] == "open" and alert["snoozed_until"] is None and parcel.delivery.calls_for_attention:
        return Notice(f"{what}: {place}", _call(event, ward, tx.now), True, alert["id"], alert["level"])
    headline, meaning = _stand_down(alert, ward)
    which = f"({_KINDS.get(alert['kind'], 'Risk alert')}, raised at {_time(alert['raised_at'], ward)}.)"
    return Notice(f"{headline}: {place}", f"{meaning} {which}", False, alert["id"], alert["level"])


def _event(tx: Transaction, parcel: Parcel) -> Stored:
    """A call may have waited for minutes, so it tells the alert as it is now."""
    delivery = parcel.delivery
    events = alert_events.select().filter_by(ward=parcel.destination.ward, alert_id=delivery.alert_id)
    if not delivery.calls_for_attention:
        events = events.filter_by(seq=delivery.seq)
    return tx.execute(events.order_by(alert_events.c.seq.desc()).limit(1)).one()


def _place(tx: Transaction, ward: Ward, event: Stored, with_patient: bool) -> str:
    patient = patients.find(tx, patients.present_id(tx, event.alert["patient_id"], event.at))
    if patient is None:
        return ward.name
    # After a transfer the room is another ward's.
    room = patient.room if patient.ward == ward.id else None
    if room is not None and not room.lower().startswith("room"):
        room = f"room {room}"
    return ", ".join(filter(None, [ward.name, room, f"patient {patient.id}" if with_patient else None]))


def _call(event: Stored, ward: Ward, now: int) -> str:
    alert = event.alert
    waited = (now - to_ms(datetime.fromisoformat(alert["asked_at"]))) // MINUTE
    sentences = [
        f"Raised at {_time(alert['raised_at'], ward)}.",
        f"Nobody has answered for {waited} min." if waited > 0 else None,
        "It is still on, and needs another answer." if event.reason in ("reminder", "snooze_ended") else None,
        "Help was called for again." if event.reason == "called_again" else None,
        alert["explanation"],
    ]
    return " ".join(filter(None, sentences))


def _stand_down(alert: _Alert, ward: Ward) -> tuple[str, str]:
    if alert["state"] == "resolved":
        return _ENDINGS.get(alert["resolution"], ("Closed", "The alert has ended."))
    if alert["snoozed_until"] is not None:
        return "Snoozed", f"{alert['snoozed_by']} snoozed it until {_time(alert['snoozed_until'], ward)}."
    if alert.get("acknowledged_at_bedside"):
        return "Seen at the bedside", f"{alert['acknowledged_by']} has seen it. Nobody else is on the way."
    if alert["state"] == "acknowledged":
        does = "is coming" if alert["kind"] == "help" else "has answered"
        return "Answered", f"{alert['acknowledged_by']} {does}."
    return "Lower", f"The risk has fallen to {alert['level']}."


def _time(moment: str, ward: Ward) -> str:
    return f"{datetime.fromisoformat(moment).astimezone(ZoneInfo(ward.timezone)):%H:%M %Z}"
