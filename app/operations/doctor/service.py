"""Whether the processes run, keep time and make backups, and whether anyone would hear an alert."""

import subprocess
from collections.abc import Iterator

from sqlalchemy import exists, select

from app.clock import HOUR, MINUTE, SECOND
from app.db import Database, Transaction
from app.delivery.watched import is_watched
from app.jobs.queue import workers_alive
from app.models import registry
from app.operations import chores
from app.operations.doctor.findings import Finding, failing, fine, span, warning
from app.patients.tables import ADMITTED, patients
from app.settings import Settings
from app.timekeeping.agreement import read_reference
from app.timekeeping.tables import pulse
from app.wards.tables import wards

_PULSE_GONE_AFTER = 10 * SECOND
_CLOCKS_APART = 5 * SECOND
_USE_NTP = "Keep every machine's clock in step with NTP."


def check_clock(db: Database, tx: Transaction) -> Finding:
    reference = read_reference(db, tx)
    lead, here = db.clock() - reference, db.clock.wall() - reference
    if abs(lead) > _CLOCKS_APART:
        found = (
            f"The machine's clock has stepped. Alerts are unaffected, but recorded times are {span(lead)} "
            f"{'ahead of' if lead > 0 else 'behind'} it."
        )
        advice = "If the machine's clock is wrong, set it. If it is right, Wardcast is catching up with it."
        return warning("clock", found, advice)
    if abs(here) > _CLOCKS_APART:
        found = f"This machine's clock is {span(here)} {'ahead of' if here > 0 else 'behind'} the database's."
        return warning("clock", found, f"Wardcast follows the database's. {_USE_NTP}")
    synchronised = _is_synchronised()
    if synchronised is False:
        return warning("clock", "This machine's clock is not synchronised.", _USE_NTP)
    source = "which is synchronised" if synchronised else "which could not be checked against a time server"
    return fine("clock", f"Wardcast's time agrees with the machine's clock, {source}.")


def _is_synchronised() -> bool | None:
    try:
        command = ["timedatectl", "show", "--property=NTPSynchronized", "--value"]
        answer = subprocess.run(command, capture_output=True, text=True, timeout=3).stdout
    except (OSError, subprocess.TimeoutExpired):
        return None
    return {"yes": True, "no": False}.get(answer.strip())


def check_replicas(tx: Transaction) -> Finding:
    last = tx.scalar(select(pulse.c.at))
    if last is not None and tx.now - last < _PULSE_GONE_AFTER:
        return fine("service", "It is running.")
    found = "It has never run." if last is None else f"It has written nothing for {span(tx.now - last)}."
    return failing("service", found, "Start `wardcast serve`. Until then no alert is raised.")


def check_worker(tx: Transaction) -> Finding:
    if count := workers_alive(tx):
        return fine("worker", "One is running." if count == 1 else f"{count} are running.")
    found = "None is running, so there are no fits, reports, scheduled backups or pruning."
    return warning("worker", found, "Start `wardcast worker`, or run `wardcast serve` without --no-worker.")


def check_backups(tx: Transaction, settings: Settings) -> Finding:
    last, error = chores.outcome(tx, "backup")
    found = "Wardcast has made none." if last is None else f"The last is {span(tx.now - last)} old."
    if error and settings.backup_folder:
        advice = "Put that right. The worker tries again within an hour."
        return failing("backups", f"{found} The last attempt failed: {error}.", advice)
    if last is not None and tx.now - last < 2 * settings.backup_every_h * HOUR + 10 * MINUTE:
        return fine("backups", found)
    if settings.backup_folder:
        return warning("backups", found, "Check that a worker is running with WARDCAST_BACKUP_FOLDER set.")
    own = ", unless PostgreSQL has backups of its own" if tx.is_postgres else ""
    return warning("backups", found, f"Set WARDCAST_BACKUP_FOLDER to a folder on another disk{own}.")


def check_housekeeping(tx: Transaction) -> Iterator[Finding]:
    for chore in ("pruning", "retention"):
        if error := chores.outcome(tx, chore).error:
            yield warning(chore, f"The last attempt failed: {error}.", "The worker tries again every hour.")


def check_listeners(tx: Transaction) -> Finding:
    occupied = exists().where(patients.c.ward == wards.c.id, ADMITTED)
    in_use = {row.id: row[1] for row in tx.execute(select(wards.c.id, occupied).order_by(wards.c.id))}
    deaf = [ward for ward in in_use if not is_watched(tx, ward)]
    if not deaf:
        return fine("listeners", "An alert would reach someone on every ward.")
    advice = "Open the board on a station and turn its sound on, or add a phone, a channel or a webhook."
    found = f"An alert would reach nobody on: {', '.join(deaf)}."
    if any(in_use[ward] for ward in deaf):
        return failing("listeners", found, advice)
    return warning("listeners", f"{found} No patient is admitted there yet.", advice)


def check_model(tx: Transaction) -> Finding:
    model = registry.get_model(tx, registry.active_model_id(tx))
    if model.source == "published":
        found = "The published model is active. It is not fitted to this unit."
        return warning("model", found, "Import or record some sessions, and then run `wardcast fit-to-unit`.")
    return fine("model", f"{model.id} is active, and {span(tx.now - model.created_at)} old.")
