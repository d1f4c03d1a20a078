"""Lets a replay run in the serving process without holding up onsets."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from app.errors import Throttled

_WORK_S = 0.002
_REST_S = 0.0005
_LONGEST_S = 20
_LONGEST_WAIT_S = 3
_turn = threading.Lock()


class OutOfTime(Exception):
    """The replay has had its share of this process."""


@contextmanager
def paced() -> Iterator[Callable[[], None]]:
    """One replay at a time. It must call the yielded function often, which rests and may raise OutOfTime."""
    if not _turn.acquire(timeout=_LONGEST_WAIT_S):
        raise Throttled("past sessions are being replayed for another request: try again in a moment")
    started = rested = time.monotonic()

    def pace() -> None:
        nonlocal rested
        now = time.monotonic()
        if now - started > _LONGEST_S:
            raise OutOfTime
        if now - rested > _WORK_S:
            time.sleep(_REST_S)
            rested = time.monotonic()

    try:
        yield pace
    finally:
        _turn.release()
