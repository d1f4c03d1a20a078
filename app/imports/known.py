"""Reads what the unit has stored, as far as it bears on reading files."""

from datetime import date, tzinfo

from sqlalchemy import select

from app.clock import to_datetime
from app.context import vocabulary
from app.db import Transaction
from app.imports.batch import Known
from app.imports.options import Options, find_zone
from app.imports.record import Stay
from app.patients.tables import former_ids, patients
from app.wards.store import list_wards


def load_known(tx: Transaction, ward: str, options: Options) -> Known:
    timezone = next((each.timezone for each in list_wards(tx) if each.id == ward), "UTC")
    zone = options.zone or find_zone(timezone)
    stays = {
        patient: None if admitted is None else Stay(_day(admitted, zone), left and _day(left, zone))
        for patient, admitted, left in tx.execute(select(*patients.c["id", "admitted_at", "discharged_at"]))
    }
    merges = tx.execute(select(*former_ids.c["id", "patient_id"]).order_by(former_ids.c.key.desc()))
    renamed = {former: present for former, present in merges if former not in stays}
    return Known(timezone, vocabulary.terms(tx), stays, renamed)


def _day(ms: int, zone: tzinfo) -> date:
    return to_datetime(ms).astimezone(zone).date()
