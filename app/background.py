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
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name=name, daemon=True)
        self._last_success = time.monotonic()

    @property
    def healthy(self) -> bool:
        return self._thread.is_alive() and time.monotonic() - self._last_success < _STALLED_AFTER_S

    def start(self) -> None:
        self._last_success = time.monotonic()
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        self._thread.join(timeout=_STALLED_AFTER_S)

    def _run(self) -> None:
        failing = False
        while not self._stopping.wait(max(self._every_s, _RETRY_AFTER_S if failing else 0)):
            try:
                self._step()
            except Exception as error:
                if not failing:
                    _log.error("%s loop is failing", self.name, exc_info=not isinstance(error, Unavailable))
                failing = True
            else:
                if failing:
                    _log.info("%s loop has recovered", self.name)
                failing = False
                self._last_success = time.monotonic()
