"""Opens a database, creating or migrating it first."""

import time
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import exc, text

from app.clock import Clock, system_clock
from app.db import Database, Transaction
from app.errors import InvalidInput, Unavailable
from app.models.registry import install_published
from app.timekeeping.agreement import follow

_MIGRATION_LOCK = 0x77617264
_BUSY_WAIT_S = 120


def open_database(url: str, clock: Clock = system_clock) -> Database:
    db = Database(url, clock)
    try:
        _wait_and_migrate(db)
        follow(db)
    except BaseException:
        db.close()
        raise
    return db


def alembic_config(tx: Transaction) -> Config:
    config = Config(attributes={"connection": tx.connection})
    folder = Path(__file__).parent.parent / "migrations"
    config.set_main_option("script_location", str(folder).replace("%", "%%"))
    return config


def _wait_and_migrate(db: Database) -> None:
    give_up = time.monotonic() + _BUSY_WAIT_S
    while True:
        try:
            return _migrate(db)
        except Unavailable as error:
            # Another process holds SQLite's lock, perhaps for its own migration.
            if "database is locked" not in error.detail or time.monotonic() > give_up:
                raise
            time.sleep(0.1)
        except exc.DatabaseError as error:
            cause = str(error.orig).partition("\n")[0]
            raise InvalidInput(f"cannot open {db.url} as a Wardcast database: {cause}") from error


def _migrate(db: Database) -> None:
    with db.read() as tx:
        check_encoding(tx)
        if is_current(tx):
            return
    with db.write() as tx:
        if tx.is_postgres:
            tx.execute(text("SET LOCAL lock_timeout = 0"))
            tx.execute(text("SELECT pg_advisory_xact_lock(:key)"), {"key": _MIGRATION_LOCK})
        command.upgrade(alembic_config(tx), "head")
        install_published(tx)


def check_encoding(tx: Transaction) -> None:
    """Any other encoding refuses some names and notes. One that holds a ward already goes on working."""
    if not tx.is_postgres or (encoding := tx.scalar(text("SHOW server_encoding"))) == "UTF8":
        return
    if MigrationContext.configure(tx.connection).get_current_revision() is None:
        raise InvalidInput(
            f"the database's encoding is {encoding}, and Wardcast needs UTF8: "
            "create one with `createdb --encoding UTF8 --template template0`"
        )


def is_current(tx: Transaction) -> bool:
    scripts = ScriptDirectory.from_config(alembic_config(tx))
    current = MigrationContext.configure(tx.connection).get_current_revision()
    if current is not None and current not in {script.revision for script in scripts.walk_revisions()}:
        raise InvalidInput(f"the database has schema {current}, from a newer Wardcast: upgrade this one")
    return current == scripts.get_current_head()
