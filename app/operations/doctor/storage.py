"""The database and its disk."""

import shutil
from pathlib import Path

from sqlalchemy import exc, text

from app import sqlite
from app.db import Database, Transaction
from app.errors import InvalidInput, Unavailable
from app.migrate import check_encoding, is_current
from app.models.tables import active_model
from app.operations.doctor.findings import Finding, failing, fine, size, warning

_OLDEST_POSTGRES = 14
_LOW_DISK, _NO_DISK = 1e9, 1e8
_START = "Run `wardcast serve`, which {}, or correct WARDCAST_DATABASE_URL."


def unreachable(cause: str) -> Finding:
    return failing(
        "database", f"It cannot be used: {cause}.", "Check the database and WARDCAST_DATABASE_URL."
    )


def check_database(db: Database) -> Finding:
    if not db.is_postgres and not Path(str(db.url.database)).is_file():
        return failing("database", f"There is none at {db.url.database}.", _START.format("creates it"))
    try:
        with db.read() as tx:
            check_encoding(tx)
            if not is_current(tx):
                found = "It is empty, or from an earlier release."
                return failing("database", found, "Take a backup. " + _START.format("migrates it"))
            return _describe_postgres(tx) if db.is_postgres else _describe_sqlite()
    except (Unavailable, InvalidInput) as error:
        return unreachable(error.detail.removeprefix("the database is unavailable: "))
    except exc.DatabaseError as error:
        return unreachable(str(error.orig).partition("\n")[0])


def _describe_sqlite() -> Finding:
    if sqlite.wal_is_safe():
        return fine("database", f"SQLite {sqlite.driver.sqlite_version}, with WAL.")
    found = (
        f"SQLite {sqlite.driver.sqlite_version} has no safe WAL, so long reads and backups hold onsets back."
    )
    return warning("database", found, "Install a `pysqlite3` with SQLite 3.51.3 or later, or use PostgreSQL.")


def _describe_postgres(tx: Transaction) -> Finding:
    def setting(name: str) -> str:
        return str(tx.scalar(text(f"SHOW {name}")))

    encoding = setting("server_encoding")
    found = f"PostgreSQL {setting('server_version').split()[0]}, {encoding}."
    if unsafe := [name for name in ("fsync", "synchronous_commit") if setting(name) == "off"]:
        found += " A crash can lose onsets that were acknowledged."
        return warning("database", found, f"Turn {' and '.join(unsafe)} on.")
    if encoding != "UTF8":
        found += " Some names and notes cannot be stored."
        return warning("database", found, "Dump it, and restore it into a UTF8 database.")
    if int(setting("server_version_num")) < _OLDEST_POSTGRES * 10_000:
        return warning("database", found, f"Upgrade it to version {_OLDEST_POSTGRES} or later.")
    return fine("database", found)


def check_writing(db: Database) -> Finding:
    advice = "Free some space, or give Wardcast's user write access to the database or to its primary server."
    try:
        with db.write() as tx:
            for step in (1, -1):  # SQLite writes nothing for an update that changes nothing
                tx.execute(active_model.update().values(activated_at=active_model.c.activated_at + step))
    except Unavailable as error:
        return failing("writing", f"No onset can be stored, because {error.detail}.", advice)
    except exc.DatabaseError as error:
        cause = str(error.orig).partition("\n")[0]
        return failing("writing", f"No onset can be stored: {cause}.", advice)
    return fine("writing", "The database takes writes.")


def free_bytes(db: Database) -> int | None:
    """Unknown for PostgreSQL, whose disk may be on another machine."""
    return None if db.is_postgres else shutil.disk_usage(Path(str(db.url.database)).parent).free


def check_disk(db: Database) -> Finding:
    if (free := free_bytes(db)) is None:
        with db.read() as tx:
            used = tx.execute(text("SELECT pg_database_size(current_database())")).scalar_one()
        return fine("disk", f"The database takes {size(used)}. Its free space cannot be seen from here.")
    used = sqlite.stored_bytes(db.url)
    found = f"The database takes {size(used)}, and {size(free)} is free."
    if free >= max(_LOW_DISK, used):
        return fine("disk", found)
    advice = "Free some space or enlarge the disk: once it is full, no onset can be stored."
    return (failing if free < _NO_DISK else warning)("disk", found, advice)
