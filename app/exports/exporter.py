"""Chooses what to export, writes it and puts it on the record."""

import unicodedata
from dataclasses import dataclass
from datetime import date, datetime, time
from pathlib import Path
from typing import IO

from sqlalchemy import ColumnElement, exists, or_, select

from app.audit import log
from app.clock import to_ms
from app.context import bulk
from app.context.tables import context_entries
from app.db import Database, Transaction
from app.errors import InvalidInput
from app.exports.files import replacing
from app.exports.writers import Columns, Format, Written, write_context, write_patients, write_sessions
from app.imports.options import find_zone
from app.imports.stored import past_sessions
from app.models.registry import load_posterior
from app.patients.store import Patient
from app.patients.tables import patients
from app.sessions.tables import COUNTED, episodes, sessions
from app.wards.store import list_wards, require_ward


@dataclass(frozen=True)
class Selection:
    """Ended sessions. The days are those on which a session starts, and both are included."""

    wards: tuple[str, ...] | None = None
    patient_id: str | None = None
    first_day: date | None = None
    last_day: date | None = None
    timezone: str = "UTC"
    second_observers: bool = False
    # Local times and observers in CSV and TSV too. A workbook always has them.
    all_columns: bool = False

    def conditions(self) -> list[ColumnElement[bool]]:
        kept = sessions.c.voided_at.is_(None) if self.second_observers else COUNTED
        conditions: list[ColumnElement[bool]] = [sessions.c.ended_at.is_not(None), kept]
        if self.wards is not None:
            conditions.append(sessions.c.ward.in_(self.wards))
        if self.patient_id is not None:
            conditions.append(sessions.c.patient_id == unicodedata.normalize("NFC", self.patient_id))
        if span := self.span():
            conditions += [sessions.c.start_known.is_(True), sessions.c.started_at.between(*span)]
        return conditions

    def span(self) -> tuple[int, int] | None:
        """The first and last millisecond, if days were chosen."""
        zone = find_zone(self.timezone)
        if self.first_day and self.last_day and self.last_day < self.first_day:
            raise InvalidInput(f"The last day, {self.last_day}, is before the first, {self.first_day}.")
        if not (self.first_day or self.last_day):
            return None
        start = to_ms(datetime.combine(self.first_day or date.min, time.min, zone))
        return start, to_ms(datetime.combine(self.last_day or date.max, time(23, 59, 59, 999_000), zone))

    def patient_conditions(self) -> list[ColumnElement[bool]]:
        """What belongs to a patient and not to a session goes by their present or last ward."""
        conditions: list[ColumnElement[bool]] = (
            [] if self.wards is None else [patients.c.ward.in_(self.wards)]
        )
        if self.patient_id is not None:
            conditions.append(patients.c.id == unicodedata.normalize("NFC", self.patient_id))
        return conditions

    def columns(self, file_format: Format, has_details: bool) -> Columns:
        """Text files keep to the native columns, unless that would lose something."""
        return "all" if self.all_columns or file_format == "xlsx" else "recorded" if has_details else "native"


def export_sessions(
    db: Database, actor: log.Actor, selection: Selection, path: Path, file_format: Format
) -> Written:
    """The file appears only once it is complete and the export is on the record."""
    chosen = select(*sessions.c["patient_id", "started_at", "key"]).where(*selection.conditions())
    described = or_(*(column.is_not(None) for column in episodes.c["name", "severity", "note", "antecedent"]))
    with db.read() as tx:
        _require_wards(tx, selection)
        rows = tx.execute(chosen).all()
        detailed = tx.execute(
            chosen.join(episodes).where(described, episodes.c.retracted_at.is_(None)).limit(1)
        )
        columns = selection.columns(file_format, selection.second_observers or detailed.first() is not None)
    # Sorted here, so that the order does not depend on a database's collation.
    keys = [row.key for row in sorted(rows, key=tuple)]
    with replacing(path) as file:
        written = write_sessions(past_sessions(db.read, keys), file, file_format, columns)
        _record(db, actor, "sessions.exported", selection, written._asdict(), file_format)
    return written


def export_context(
    db: Database, actor: log.Actor, selection: Selection, path: Path, file_format: Format
) -> int:
    """The entries that reach into the chosen days. Returns how many."""
    span = selection.span()
    with db.read() as tx:
        zones = {ward.id: ward.timezone for ward in list_wards(tx)}
        timezones = {patient.id: zones[patient.ward] for patient in _patients(tx, selection)}
        theirs = context_entries.c.patient_id.in_(
            select(patients.c.id).where(*selection.patient_conditions())
        )
        has_notes = tx.scalar(select(exists().where(theirs, context_entries.c.note.is_not(None))))
    entries = bulk.read(db, timezones, *((span[0], span[1] + 1) if span else (None, None)))
    with replacing(path) as file:
        count = write_context(
            entries, file, file_format, selection.columns(file_format, bool(has_notes)), timezones
        )
        _record(db, actor, "context.exported", selection, {"entries": count}, file_format)
    return count


def export_patients(
    db: Database, actor: log.Actor, selection: Selection, path: Path, file_format: Format
) -> int:
    """The census as it is now, whatever the days."""
    with db.read() as tx:
        chosen = _patients(tx, selection)
    with replacing(path) as file:
        write_patients(chosen, file, file_format)
        _record(db, actor, "patients.exported", selection, {"patients": len(chosen)}, file_format)
    return len(chosen)


def _require_wards(tx: Transaction, selection: Selection) -> None:
    for ward in selection.wards or ():
        require_ward(tx, ward)


def _patients(tx: Transaction, selection: Selection) -> list[Patient]:
    _require_wards(tx, selection)
    rows = tx.execute(patients.select().where(*selection.patient_conditions()))
    return sorted((Patient(**row._mapping) for row in rows), key=lambda patient: patient.id)


def export_model(db: Database, actor: log.Actor, model_id: str, file: IO[bytes]) -> None:
    from app.exports.netcdf import write_posterior  # HDF5 is slow to import

    with db.write() as tx:
        posterior = load_posterior(tx, model_id)
        log.record(tx, actor, "model.exported", subject=model_id)
    write_posterior(posterior, file)


def _record(
    db: Database,
    actor: log.Actor,
    action: str,
    selection: Selection,
    counts: dict[str, int],
    file_format: Format,
) -> None:
    wards = selection.wards
    days = {"from": selection.first_day, "to": selection.last_day}
    detail = {name: day.isoformat() for name, day in days.items() if day}
    with db.write() as tx:
        log.record(
            tx,
            actor,
            action,
            ward=wards[0] if wards and len(wards) == 1 else None,
            patient_id=selection.patient_id,
            detail=detail | counts | {"wards": wards, "format": file_format},
        )
