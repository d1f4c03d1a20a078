"""Writes a webhook's message from the event that its delivery points at."""

from sqlalchemy import select

from app.alerts.tables import alert_events
from app.db import Transaction
from app.delivery.interface import Parcel
from app.delivery.schemas import Kind
from app.webhooks.message import Message, body_of, shareable

KIND: Kind = "webhook"


def compose(tx: Transaction, parcel: Parcel) -> Message:
    hook, delivery = parcel.destination, parcel.delivery
    data = {"ward": hook.ward}
    if delivery.seq is not None:
        told = select(*alert_events.c["reason", "alert"]).filter_by(ward=hook.ward, seq=delivery.seq)
        reason, alert = tx.execute(told).one()
        data |= {"seq": delivery.seq, "reason": reason, "alert": shareable(alert, hook.include_patient_id)}
    return Message(delivery.id, hook.url, hook.secret, body_of(delivery.type, delivery.created_at, data))
