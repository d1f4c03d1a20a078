"""Copies a database, which may be in use, and restores a copy of SQLite."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from sqlalchemy import URL, inspect

from app.audit import log
from app.db import Database
from app.errors import Conflict, InvalidInput, NotFound, Unavailable
from app.operations import chores
from app.sqlite import driver

DRAFT_PREFIX = ".wardcast-"
_LOCK_WAIT_S = 60
_LONGEST_DUMP_S = 6 * 3600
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
    taken_at = db.clock()
    _copy(source, target)
    _record(db, actor, target, taken_at)


def dump_postgres(db: Database, actor: log.Actor, target: Path) -> None:
    if (program := shutil.which("pg_dump")) is None:
        raise NotFound("pg_dump is not installed on the worker's machine")
    # Any user of the machine can read a command line, so the password stays out of it.
    url, taken_at = db.url, db.clock()
    password = url.password or url.query.get("password")
    plain = URL.create("postgresql", url.username, None, url.host, url.port, url.database, url.query)
    address = plain.difference_update_query(["password"]).render_as_string().replace("+", "%20")
    environment = {"PGCONNECT_TIMEOUT": "10", **os.environ} | (
        {"PGPASSWORD": str(password)} if password else {}
    )
    with _drafting(target) as draft:
        command = [program, "--no-password", "--format=custom", f"--file={draft}", f"--dbname={address}"]
        done = subprocess.run(
            command, env=environment, capture_output=True, text=True, timeout=_LONGEST_DUMP_S
        )
        if done.returncode:
            raise InvalidInput(done.stderr.strip().partition("\n")[0] or "pg_dump was killed")
    _record(db, actor, target, taken_at)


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


def _record(db: Database, actor: log.Actor, target: Path, taken_at: int) -> None:
    try:
        with db.write() as tx:
            log.record(tx, actor, "database.backed_up", detail={"file": str(target)})
            if inspect(tx.connection).has_table("chores"):  # not before an upgrade
                chores.note(tx, "backup", succeeded_at=taken_at)
    except Unavailable as error:
        raise Unavailable(
            f"{target} is written and whole, but not in the audit log: {error.detail}"
        ) from None


@contextmanager
def _drafting(target: Path) -> Iterator[Path]:
    """`target` appears whole and on the disk, or not at all. Only its owner can read it."""
    if not target.parent.is_dir():
        raise NotFound(f"there is no folder {target.parent}")
    with tempfile.TemporaryDirectory(dir=target.parent, prefix=DRAFT_PREFIX) as folder:
        draft = Path(folder, "draft")
        draft.touch(mode=0o600)
        yield draft
        _flush(draft)
        draft.replace(target)
    if os.name == "posix":
        _flush(target.parent)


def _copy(source: Path, target: Path) -> None:
    if not source.is_file():
        raise NotFound(f"there is no database at {source}")
    with _drafting(target) as draft:
        try:
            _snapshot(source, draft)
        except driver.Error as error:
            raise InvalidInput(f"cannot copy {source} as a Wardcast database: {error}") from error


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
