"""Tells a database that is away or refuses writes from a faulty statement, and remembers refusals."""

import logging
import secrets
import time

from sqlalchemy import exc

from app.sqlite import driver

_log = logging.getLogger(__name__)
READ_ONLY = "it is read-only"
_FULL = "its disk is full"
_FAILING = "its disk is full, read-only or failing"
_POSTGRES_REFUSALS = {"25006": READ_ONLY, "53100": _FULL, "58030": _FAILING}
_SQLITE_REFUSALS = {8: READ_ONLY, 10: _FAILING, 13: _FULL}
_SQLITE_FAULTY_STATEMENT = 1
_OVER_A_POSTGRES_LIMIT = "54"
# Longer than a tablet waits between its attempts.
_REFUSAL_STANDS_S = 4
_PROOF_LASTS_S = 6


def why_refused(error: Exception) -> str | None:
    """In words that name no host or user, so that any client may be told."""
    cause = getattr(error, "orig", error)
    if isinstance(cause, driver.Error):
        return _SQLITE_REFUSALS.get(getattr(cause, "sqlite_errorcode", 0) & 0xFF)
    return _POSTGRES_REFUSALS.get(getattr(cause, "sqlstate", ""))


def is_outage(error: Exception) -> bool:
    """Whether trying again may help. Both drivers also call some faults of a statement operational."""
    cause = getattr(error, "orig", error)
    if isinstance(cause, driver.OperationalError):
        return getattr(cause, "sqlite_errorcode", _SQLITE_FAULTY_STATEMENT) != _SQLITE_FAULTY_STATEMENT
    if str(getattr(cause, "sqlstate", "")).startswith(_OVER_A_POSTGRES_LIMIT):
        return False
    lost = getattr(error, "connection_invalidated", False)
    return lost or isinstance(error, exc.OperationalError | exc.InterfaceError | exc.TimeoutError)


class WriteWatch:
    """Whether this process could store an onset. Reads go on working through most such faults."""

    def __init__(self) -> None:
        self.name = secrets.token_hex(8)
        self._refused: tuple[str | None, float] = (None, 0)
        self._elsewhere: str | None = None
        self._proved_at: float | None = None

    @property
    def refusal(self) -> str | None:
        """Why a write of this process was refused just now."""
        cause, at = self._refused
        return cause if time.monotonic() - at < _REFUSAL_STANDS_S else None

    @property
    def stalled(self) -> bool:
        """The regular write is overdue."""
        return self._proved_at is not None and time.monotonic() - self._proved_at > _PROOF_LASTS_S

    @property
    def trouble(self) -> str | None:
        cause = self.refusal or ("it is taking no writes" if self.stalled else self._elsewhere)
        return cause and f"the database is unavailable: {cause}"

    def note_refusal(self, cause: str) -> None:
        if self._proved_at is not None and self.refusal != cause:  # a command prints its own error
            _log.error("the database refuses writes: %s", cause)
        self._refused = (cause, time.monotonic())

    def note_proof(self, refusal_elsewhere: str | None = None) -> None:
        """A write went through. From the first on, they are expected regularly."""
        self._proved_at, self._elsewhere = time.monotonic(), refusal_elsewhere
