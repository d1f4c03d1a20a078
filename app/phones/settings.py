"""What an admin decides for every phone."""

from app.audit import log
from app.db import Transaction
from app.delivery import store
from app.delivery.tables import destinations
from app.phones.schemas import ENDPOINT, PushSettings, PushSettingsChange
from app.phones.tables import push_settings

# Those of Chrome, Safari, Firefox and Edge.
_BROWSERS = ["fcm.googleapis.com", "*.push.apple.com", "*.push.services.mozilla.com", "*.notify.windows.com"]


def read(tx: Transaction) -> PushSettings:
    row = tx.execute(push_settings.select()).one()
    services = _BROWSERS if row.services is None else row.services
    return PushSettings(services=services, include_patient_id=row.include_patient_id)


def change(tx: Transaction, actor: log.Actor, wanted: PushSettingsChange) -> PushSettings:
    if changed := wanted.model_dump(exclude_none=True):
        tx.execute(push_settings.update().values(changed))
        log.record(tx, actor, "push.changed", detail=changed)
    settings = read(tx)
    phones = tx.execute(destinations.select().filter_by(kind="phone")).all()
    barred = destinations.c.id.in_([phone.id for phone in phones if not allows(settings, phone.url)])
    store.end_duties(tx, actor, "its push service was taken off the list", barred)
    return settings


def service_of(endpoint: str) -> str:
    match = ENDPOINT.fullmatch(endpoint)
    return match["service"] if match else ""


def allows(settings: PushSettings, endpoint: str) -> bool:
    service = service_of(endpoint).removesuffix(":443")
    entries = [entry.removesuffix(":443") for entry in settings.services]
    return any(service.endswith(entry[1:]) if entry[0] == "*" else service == entry for entry in entries)
