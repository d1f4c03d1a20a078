"""A folder of dated backups, of which the newest are kept."""

import re
import shutil
import time
from contextlib import suppress
from pathlib import Path

from app.audit import log
from app.clock import to_datetime
from app.db import Database
from app.errors import Conflict
from app.operations.backup import DRAFT_PREFIX, back_up, dump_postgres
from app.sqlite import stored_bytes

_SCHEDULE = log.Actor("backup schedule")
_OURS = re.compile(r"wardcast-\d{8}T\d{6}Z\.(db|dump)")
_DRAFT_ABANDONED_AFTER_S = 3600


def back_up_into(db: Database, folder: Path, kept: int) -> Path:
    """Older backups go only once the new one is whole. The folder may be a mount, so it is never made."""
    name = f"wardcast-{to_datetime(db.clock()):%Y%m%dT%H%M%SZ}.{'dump' if db.is_postgres else 'db'}"
    _remove_abandoned_drafts(folder)
    if db.is_postgres:
        dump_postgres(db, _SCHEDULE, folder / name)
    else:
        _require_room(db, folder)
        back_up(db, _SCHEDULE, folder / name, replace=True)
    older = sorted(path for path in folder.iterdir() if _OURS.fullmatch(path.name) and path.name != name)
    for path in older[: max(len(older) + 1 - kept, 0)]:
        path.unlink()
    return folder / name


def _require_room(db: Database, folder: Path) -> None:
    """A backup must not be what fills the database's own disk."""
    if folder.is_dir() and folder.stat().st_dev == Path(str(db.url.database)).stat().st_dev:
        free, needed = shutil.disk_usage(folder).free, 2 * stored_bytes(db.url)
        if free < needed:
            raise Conflict(f"{folder} is on the database's disk, which has only {free:,} bytes free")


def _remove_abandoned_drafts(folder: Path) -> None:
    """A worker that is killed leaves its draft behind, with patient data in it."""
    for draft in folder.glob(f"{DRAFT_PREFIX}*"):
        with suppress(OSError):
            touched_at = max(path.stat().st_mtime for path in [draft, *draft.iterdir()])
            if time.time() - touched_at > _DRAFT_ABANDONED_AFTER_S:
                shutil.rmtree(draft)
