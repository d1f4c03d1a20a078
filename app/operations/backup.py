"""Copies a SQLite database, which may be in use, and restores the copy."""

import os
import tempfile
from contextlib import closing
from pathlib import Path

from app.audit import log
from app.db import Database
from app.errors import Conflict, InvalidInput, NotFound
from app.sqlite import driver

_LOCK_WAIT_S = 60
_SIDE_FILES = ("-journal", "-wal", "-shm")


def back_up(db: Database, actor: log.Actor, target: Path, replace: bool = False) -> None:
    """The database is not migrated first, so a backup made before an upgrade can undo it."""
    source = _file_of(db, "pg_dump --format=custom")
    if target.resolve() in _with_side_files(source.resolve()):
        raise InvalidInput(f"{target} is the database itself: name another file")
    if target.is_dir():
        raise InvalidInput(f"{target} is a folder: name a file in it")
    if target.exists() and not replace:
        raise Conflict(f"{target} exists: name another file, or give --force to replace it")
    _copy(source, target)
    with db.write() as tx:
        log.record(tx, actor, "database.backed_up", detail={"file": str(target)})


def restore(db: Database, actor: log.Actor, source: Path) -> None:
    target = _file_of(db, "pg_restore")
    # SQLite would replay a journal that was left behind into the restored file.
    if present := [str(path) for path in _with_side_files(target) if path.exists()]:
        raise Conflict(f"a restore replaces nothing: stop the service, and move away {' and '.join(present)}")
    _copy(source, target)
    with db.write() as tx:
        log.record(tx, actor, "database.restored", detail={"file": str(source)})


def _file_of(db: Database, postgres_tool: str) -> Path:
    if db.is_postgres:
        raise InvalidInput(f"this command is for SQLite: on PostgreSQL use `{postgres_tool}`")
    return Path(str(db.url.database))


def _with_side_files(database: Path) -> list[Path]:
    return [database, *(Path(f"{database}{suffix}") for suffix in _SIDE_FILES)]


def _copy(source: Path, target: Path) -> None:
    """`target` appears whole, checked and on the disk, or not at all. Only its owner can read it."""
    if not source.is_file():
        raise NotFound(f"there is no database at {source}")
    if not target.parent.is_dir():
        raise NotFound(f"there is no folder {target.parent}")
    with tempfile.TemporaryDirectory(dir=target.parent, prefix=".wardcast-") as folder:
        draft = Path(folder, "draft")
        draft.touch(mode=0o600)
        try:
            _snapshot(source, draft)
        except driver.Error as error:
            raise InvalidInput(f"cannot copy {source} as a Wardcast database: {error}") from error
        _flush(draft)
        draft.replace(target)
    if os.name == "posix":
        _flush(target.parent)


def _snapshot(source: Path, draft: Path) -> None:
    with closing(driver.connect(draft)) as copy:
        # Writers may be waiting, so the flush and the check come after the source is released.
        copy.execute("PRAGMA synchronous=OFF")
        with closing(driver.connect(source, timeout=_LOCK_WAIT_S)) as original:
            original.execute("BEGIN")
            original.execute("SELECT version_num FROM alembic_version, active_model").fetchall()
            original.backup(copy)  # in one step: any write would start a stepwise copy again
        copy.execute("PRAGMA journal_mode=DELETE").fetchall()  # one file, which needs no log beside it
        [verdict] = copy.execute("PRAGMA integrity_check(1)").fetchone()
    if verdict != "ok":
        raise InvalidInput(f"{source} is damaged: {verdict}")


def _flush(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
