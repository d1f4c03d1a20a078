"""Time inside the service is whole milliseconds since the Unix epoch."""

import sys
import threading
import time
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from pathlib import Path

SECOND = 1000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR

Clock = Callable[[], int]

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def system_clock() -> int:
    return time.time_ns() // 1_000_000


def _system_uptime() -> int:
    """Nobody can set it, and it counts time asleep."""
    if sys.platform == "linux":
        return time.clock_gettime_ns(time.CLOCK_BOOTTIME) // 1_000_000
    if sys.platform == "darwin":
        return time.clock_gettime_ns(time.CLOCK_MONOTONIC) // 1_000_000
    return time.monotonic_ns() // 1_000_000


def _boot_id() -> str | None:
    try:
        return Path("/proc/sys/kernel/random/boot_id").read_text().strip()
    except OSError:
        return None


class SteadyClock:
    """Starts at the time of `wall`, and then runs on uptime. `app.timekeeping` sets it from there on.

    Without an `uptime`, each move of `wall` forwards counts as time passing, and none backwards.
    """

    def __init__(self, wall: Clock, uptime: Clock | None = None, boot: str | None = None) -> None:
        self.wall = wall
        self.uptime = uptime or _ForwardOnly(wall)
        self.counts_uptime = uptime is not None
        self.boot = boot
        self.origin = wall() - uptime() if uptime else 0
        self.was_set = False
        self._not_before = 0

    @classmethod
    def on(cls, clock: Clock) -> "SteadyClock":
        if isinstance(clock, SteadyClock):
            return clock
        return cls(clock, _system_uptime, _boot_id()) if clock is system_clock else cls(clock)

    def __call__(self) -> int:
        return max(self.origin + self.uptime(), self._not_before)

    def set_origin(self, origin: int) -> None:
        """A small correction backwards is waited out."""
        self._not_before = self() if 0 <= self.origin - origin <= 2 * SECOND else 0
        self.origin, self.was_set = origin, True


class _ForwardOnly:
    def __init__(self, wall: Clock) -> None:
        self._wall = wall
        self._last = wall()
        self._lead = 0
        self._lock = threading.Lock()

    def __call__(self) -> int:
        with self._lock:
            now = self._wall()
            moved, self._last = now - self._last, now
            if moved < 0:
                self._lead -= moved
            elif 0 <= moved - self._lead < MINUTE:  # the step back is undone
                self._lead = 0
            return now + self._lead


def to_ms(moment: datetime) -> int:
    return round((moment - _EPOCH) / timedelta(milliseconds=1))


def to_datetime(ms: int) -> datetime:
    return _EPOCH + timedelta(milliseconds=ms)


@lru_cache(maxsize=8192)  # open sessions repeat their times in every answer
def rfc3339(ms: int) -> str:
    precision = "milliseconds" if ms % SECOND else "seconds"
    return to_datetime(ms).isoformat(timespec=precision).replace("+00:00", "Z")
