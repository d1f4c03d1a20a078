"""Lets summaries be worked out in the serving process without holding up onsets."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from app.db import Database
from app.errors import Throttled

Pace = Callable[[], None]

_WORK_S = 0.001
_REST_S = 0.0002
_LONGEST_YIELD_S = 0.015  # so that a summary gets on even in a process that is never idle
_NOTICEABLE_S = 0.00005
# Each one that waits holds a thread of the pool that onsets need too.
_places = threading.BoundedSemaphore(16)
_turn = threading.Lock()


@contextmanager
def paced(db: Database) -> Iterator[Pace]:
    """One summary at a time. It must call the yielded function often, and never inside a transaction."""
    if not _places.acquire(blocking=False):
        raise Throttled("many summaries are being worked out: try again in a moment")
    rested = time.monotonic()

    def pace() -> None:
        nonlocal rested
        if time.monotonic() - rested > _WORK_S:
            _give_way(db)
            rested = time.monotonic()

    try:
        with _turn:
            yield pace
    finally:
        _places.release()


def _give_way(db: Database) -> None:
    """Rests while other threads work. An onset needs the interpreter before and after its write, too."""
    deadline = time.monotonic() + _LONGEST_YIELD_S
    while (left := deadline - time.monotonic()) > 0:
        others = time.process_time() - time.thread_time()
        time.sleep(_REST_S)
        db.wait_for_lull(left)
        if time.process_time() - time.thread_time() - others < _NOTICEABLE_S:
            return
