"""Encrypts a notification for one phone, and hands it to the phone's push service."""

import json
import time
from dataclasses import asdict, dataclass, field

from cryptography.hazmat.primitives.asymmetric import ec

from app.db import Transaction
from app.delivery import posting
from app.delivery.interface import Outcome, Parcel
from app.delivery.schemas import Kind
from app.delivery.wording import word
from app.phones import keys, settings, tickets

KIND: Kind = "phone"
# How long the push service keeps it for a phone that is out of reach. The default of 0 would drop it.
_KEPT_S = 3600
_SIGNED_FOR_S = 12 * 3600


@dataclass(frozen=True)
class Push:
    id: str
    url: str = field(repr=False)
    is_allowed: bool
    phone_keys: dict[str, str] = field(repr=False)
    signing_key: ec.EllipticCurvePrivateKey
    contact: str
    topic: str
    body: str = field(repr=False)

    def send(self, timeout_s: float) -> Outcome:
        # Loaded when first needed, because they bring two more HTTP clients.
        from py_vapid import Vapid
        from pywebpush import WebPusher

        if not self.is_allowed:
            return Outcome("its push service is not on the list")
        audience = f"https://{settings.service_of(self.url).removesuffix(':443')}"
        claims = {"aud": audience, "sub": self.contact, "exp": int(time.time()) + _SIGNED_FOR_S}
        headers = {
            **Vapid(self.signing_key, conf={"no-strict": True}).sign(claims),  # a contact may have a port
            "content-type": "application/octet-stream",
            "content-encoding": "aes128gcm",
            "ttl": str(_KEPT_S),
            "urgency": "high",
            "topic": self.topic,  # so that an answer replaces a call which the phone has not yet fetched
        }
        # Not sent by pywebpush, which would follow a redirect to a host that is not on the list.
        sealed = WebPusher({"endpoint": self.url, "keys": self.phone_keys}).encode(self.body.encode())["body"]
        return posting.post(self.url, headers, sealed, timeout_s, gone=(404, 410), through_proxy=True)


def compose(tx: Transaction, parcel: Parcel) -> Push:
    phone, delivery, allowed = parcel.destination, parcel.delivery, settings.read(tx)
    notice = word(tx, parcel, allowed.include_patient_id)
    ticket = tickets.issue(phone.secret, delivery.id, notice.level) if notice.calls and notice.level else None
    return Push(
        id=delivery.id,
        url=phone.url,
        is_allowed=settings.allows(allowed, phone.url),
        phone_keys=phone.details["keys"],
        signing_key=keys.private_key(tx),
        contact=parcel.public_url or phone.details["site"],
        topic=(notice.alert_id or delivery.id).replace("-", "")[-32:],
        body=json.dumps(asdict(notice) | {"ward": phone.ward, "ticket": ticket}, ensure_ascii=False),
    )
