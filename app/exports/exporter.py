"""Chooses what to export, writes it and puts it on the record."""

import unicodedata
from dataclasses import dataclass
from datetime import date, datetime, time
from pathlib import Path
from typing import IO

from sqlalchemy import ColumnElement, select

from app.audit import log
from app.clock import to_ms
from app.db import Database
from app.errors import InvalidInput
from app.exports.files import replacing
from app.exports.writers import Format, Written, write_sessions
from app.imports.options import find_zone
from app.imports.stored import past_sessions
from app.models.registry import load_posterior
from app.sessions.tables import sessions
from app.wards.store import require_ward


@dataclass(frozen=True)
class Selection:
    """Ended sessions. The days are those on which a session starts, and both are included."""

    wards: tuple[str, ...] | None = None
    patient_id: str | None = None
    first_day: date | None = None
    last_day: date | None = None
    timezone: str = "UTC"

    def conditions(self) -> list[ColumnElement[bool]]:
        zone = find_zone(self.timezone)
        conditions: list[ColumnElement[bool]] = [sessions.c.ended_at.is_not(None)]
        if self.wards is not None:
            conditions.append(sessions.c.ward.in_(self.wards))
        if self.patient_id is not None:
            conditions.append(sessions.c.patient_id == unicodedata.normalize("NFC", self.patient_id))
        if self.first_day and self.last_day and self.last_day < self.first_day:
            raise InvalidInput(f"The last day, {self.last_day}, is before the first, {self.first_day}.")
        if self.first_day or self.last_day:
            start = to_ms(datetime.combine(self.first_day or date.min, time.min, zone))
            end = to_ms(datetime.combine(self.last_day or date.max, time(23, 59, 59, 999_000), zone))
            conditions += [sessions.c.start_known.is_(True), sessions.c.started_at.between(start, end)]
        return conditions


def export_sessions(
    db: Database, actor: log.Actor, selection: Selection, path: Path, file_format: Format
) -> Written:
    """The file appears only once it is complete and the export is on the record."""
    chosen = select(*sessions.c["patient_id", "started_at", "key"]).where(*selection.conditions())
    with db.read() as tx:
        for ward in selection.wards or ():
            require_ward(tx, ward)
        rows = tx.execute(chosen).all()
    # Sorted here, so that the order does not depend on a database's collation.
    keys = [row.key for row in sorted(rows, key=tuple)]
    with replacing(path) as file:
        written = write_sessions(past_sessions(db.read, keys), file, file_format)
        _record(db, actor, selection, written, file_format)
    return written


def export_model(db: Database, actor: log.Actor, model_id: str, file: IO[bytes]) -> None:
    from app.exports.netcdf import write_posterior  # HDF5 is slow to import

    with db.write() as tx:
        posterior = load_posterior(tx, model_id)
        log.record(tx, actor, "model.exported", subject=model_id)
    write_posterior(posterior, file)


def _record(
    db: Database, actor: log.Actor, selection: Selection, written: Written, file_format: Format
) -> None:
    wards = selection.wards
    days = {"from": selection.first_day, "to": selection.last_day}
    detail = {name: day.isoformat() for name, day in days.items() if day}
    with db.write() as tx:
        log.record(
            tx,
            actor,
            "sessions.exported",
            ward=wards[0] if wards and len(wards) == 1 else None,
            patient_id=selection.patient_id,
            detail=detail | written._asdict() | {"wards": wards, "format": file_format},
        )
