"""Work on large files gets a process of its own, and takes neither the service's GIL nor its memory."""

import multiprocessing
import threading
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Concatenate, ParamSpec, TypeVar

from app.clock import system_clock
from app.db import Database
from app.errors import Throttled, Unavailable
from app.jobs.child import exit_with_parent

_P = ParamSpec("_P")
_T = TypeVar("_T")
_places = threading.BoundedSemaphore(2)


def run_apart(
    work: Callable[Concatenate[Database, _P], _T], db: Database, *args: _P.args, **kwargs: _P.kwargs
) -> _T:
    """Call `work(db, ...)` in a new process and wait for it."""
    if not _places.acquire(timeout=2):
        raise Throttled(
            "Other imports or exports are running. Try again when they are done.", retry_after_s=10
        )
    url = db.url.render_as_string(hide_password=False)
    try:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), exit_with_parent) as pool:
            return pool.submit(
                _with_database, work, url, db.clock() - system_clock(), *args, **kwargs
            ).result()
    except BrokenProcessPool:
        raise Unavailable("The process that handles the file stopped, perhaps for lack of memory.") from None
    finally:
        _places.release()


def _with_database(
    work: Callable[..., _T], url: str, clock_lead: int, /, *args: object, **kwargs: object
) -> _T:
    db = Database(url, lambda: system_clock() + clock_lead)
    try:
        return work(db, *args, **kwargs)
    finally:
        db.close()
