"""Connections to SQLite, through the newest copy of the library that is installed.

Take the driver from here and never import `sqlite3`. Two copies of SQLite in one process do not see each
other's locks, and one that closes the file drops the other's.
"""

import importlib
import time
from contextlib import closing, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sqlalchemy import URL, Connection, Engine, create_engine, event

from app.errors import InvalidInput

_OLDEST = (3, 35)  # for RETURNING
_KEPT_LOG_BYTES = 16 * 2**20  # the log grows to the size of the largest import
_EMPTYING_S = 10


def _newest_driver() -> Any:
    found = []
    for name in ("sqlite3.dbapi2", "pysqlite3.dbapi2"):
        with suppress(ImportError):
            found.append(importlib.import_module(name))
    return max(found, key=lambda module: module.sqlite_version_info)


if TYPE_CHECKING:
    import sqlite3 as driver
else:
    driver = _newest_driver()

__all__ = ["driver", "empty_log", "engine", "stored_bytes", "wal_is_safe"]


def wal_is_safe() -> bool:
    """Whether this SQLite has the fix for corruption at a WAL reset with two writers."""
    version = driver.sqlite_version_info
    return version >= (3, 51, 3) or (3, 50, 7) <= version < (3, 51) or (3, 44, 6) <= version < (3, 45)


def engine(url: URL, begin: str, lock_wait_s: float, **pool: Any) -> Engine:
    if driver.sqlite_version_info < _OLDEST:
        raise InvalidInput(
            f"this Python has SQLite {driver.sqlite_version}, and Wardcast needs 3.35 or later: "
            "install a `pysqlite3` that has one, use a newer Python, or use PostgreSQL"
        )
    made = create_engine(url, module=driver, connect_args={"timeout": lock_wait_s}, **pool)
    pragmas = (
        f"journal_mode={'WAL' if wal_is_safe() else 'TRUNCATE'}",
        f"journal_size_limit={_KEPT_LOG_BYTES}",
        "synchronous=FULL",
        "foreign_keys=ON",
        "secure_delete=ON",
    )

    @event.listens_for(made, "connect")
    def configure(connection: driver.Connection, _record: object) -> None:
        connection.isolation_level = None  # or the driver sends a plain BEGIN of its own, late
        for pragma in pragmas:
            connection.execute(f"PRAGMA {pragma}").fetchall()

    @event.listens_for(made, "begin")
    def start(connection: Connection) -> None:
        connection.connection.execute(begin)

    return made


def stored_bytes(url: URL) -> int:
    files = (Path(f"{url.database}{suffix}") for suffix in ("", "-wal"))
    return sum(file.stat().st_size for file in files if file.exists())


def empty_log(url: URL) -> bool:
    """Move the write-ahead log into the file and cut it off. False if it stayed in use."""
    give_up = time.monotonic() + _EMPTYING_S
    # Writers wait while this waits for a reader, so it tries often and briefly.
    with closing(driver.connect(str(url.database), timeout=0.1)) as connection:
        while time.monotonic() < give_up:
            with suppress(driver.OperationalError):
                [(in_use, _, _)] = connection.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchall()
                if not in_use:
                    return True
            time.sleep(0.1)
    return False
