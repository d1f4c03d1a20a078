"""A thread that repeats one step and outlives its failures."""

import logging
import threading
import time
from collections.abc import Callable

from app.errors import Unavailable

_log = logging.getLogger(__name__)
_STALLED_AFTER_S = 10
_RETRY_AFTER_S = 0.5


class Loop:
    def __init__(self, name: str, step: Callable[[], object], every_s: float) -> None:
        self.name = name
        self._step = step
        self._every_s = every_s
        self._stopping = False
        self._woken = threading.Event()
        self._thread = threading.Thread(target=self._run, name=name, daemon=True)
        self._last_success = self._last_progress = time.monotonic()

    @property
    def healthy(self) -> bool:
        return self._lately(self._last_success)

    @property
    def progressing(self) -> bool:
        """Like `healthy`, but a step that raised an ExceptionGroup counts: it did the rest of its work."""
        return self._lately(self._last_progress)

    def start(self) -> None:
        self._last_success = self._last_progress = time.monotonic()
        self._thread.start()

    def wake(self) -> None:
        """Take the next step without the wait."""
        self._woken.set()

    def stop(self) -> None:
        self._stopping = True
        self.wake()
        self._thread.join(timeout=_STALLED_AFTER_S)

    def _lately(self, moment: float) -> bool:
        return self._thread.is_alive() and time.monotonic() - moment < _STALLED_AFTER_S

    def _run(self) -> None:
        failing = False
        while True:
            self._woken.wait(max(self._every_s, _RETRY_AFTER_S if failing else 0))
            self._woken.clear()
            if self._stopping:
                return
            try:
                self._step()
            except Exception as error:
                if not failing:
                    log_failure(_log, f"the {self.name} loop is failing", error)
                failing = True
                if isinstance(error, ExceptionGroup):
                    self._last_progress = time.monotonic()
            else:
                if failing:
                    _log.info("the %s loop has recovered", self.name)
                failing = False
                self._last_success = self._last_progress = time.monotonic()


def log_failure(log: logging.Logger, what: str, error: Exception) -> None:
    """An outage needs its cause, and a fault its stack."""
    if isinstance(error, Unavailable):
        log.error("%s: %s", what, error.detail)
    else:
        log.error("%s", what, exc_info=error)
