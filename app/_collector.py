"""Tunes the garbage collector, in the processes that are wholly Wardcast's."""

import atexit
import gc

_ALLOCATIONS_BETWEEN_PASSES = 50_000


def collect_less_often() -> None:
    """Call it before the large imports, which make many objects and little garbage."""
    gc.set_threshold(_ALLOCATIONS_BETWEEN_PASSES)
    atexit.register(gc.freeze)  # spares the exit its passes over every loaded library
