"""Sends due deliveries, each on a thread of its own, so that a slow receiver delays only itself."""

import logging
import threading
import time
from contextlib import suppress

from app.background import Loop
from app.clock import SECOND
from app.delivery import attempts, store
from app.delivery.attempts import Attempt
from app.delivery.interface import Outcome, transports
from app.errors import Unavailable
from app.services import Services

_log = logging.getLogger(__name__)
_POLL_S = 0.25
_AT_ONCE_PER_DESTINATION = 4
_LEASE_MARGIN_S = 10
_TIDY_EVERY_S = 3600


class Sender:
    def __init__(self, services: Services) -> None:
        self._services = services
        self._timeout_s = services.settings.webhook_timeout_s
        self._under_way: dict[threading.Thread, int] = {}
        self._lock = threading.Lock()
        self._tidy_at = time.monotonic() + 60
        transports()  # now, and not in the first alert's transaction
        self.loop = Loop("webhooks", self._start_due, every_s=_POLL_S)

    def finish(self) -> None:
        """After the loop has stopped: wait for the attempts under way, so that they are not repeated."""
        give_up = time.monotonic() + self._timeout_s + 1
        with self._lock:
            threads = list(self._under_way)
        for thread in threads:
            thread.join(max(give_up - time.monotonic(), 0))

    def _start_due(self) -> None:
        db = self._services.db
        with db.read() as tx:
            waiting = attempts.waiting_webhooks(tx)
        failures = []
        for destination_id in waiting:
            try:
                self._start_due_to(destination_id)
            except Unavailable:
                raise
            except Exception as error:  # one destination's fault must not hold up the others
                failures.append(error)
        if time.monotonic() > self._tidy_at:
            with db.write() as tx:
                attempts.forget_old(tx)
            with db.write() as tx:
                store.end_lapsed_duties(tx)
            self._tidy_at = time.monotonic() + _TIDY_EVERY_S
        if failures:
            raise ExceptionGroup("some messages could not be written", failures)

    def _start_due_to(self, destination_id: int) -> None:
        with self._lock:
            room = _AT_ONCE_PER_DESTINATION - list(self._under_way.values()).count(destination_id)
        if room:
            lease = round((self._timeout_s + _LEASE_MARGIN_S) * SECOND)
            with self._services.db.write() as tx:
                claimed = attempts.claim(tx, destination_id, room, lease, self._services.settings.public_url)
            for attempt in claimed:
                self._start(attempt)

    def _start(self, attempt: Attempt) -> None:
        thread = threading.Thread(target=self._send, args=(attempt,), name=attempt.kind, daemon=True)
        with self._lock:
            thread.start()
            self._under_way[thread] = attempt.webhook_id

    def _send(self, attempt: Attempt) -> None:
        try:
            outcome = self._post(attempt)
            self._measure(attempt, outcome)
            # If the database is away, the lease runs out and the message is sent again.
            with suppress(Unavailable), self._services.db.write() as tx:
                attempts.record(tx, attempt, outcome)
        finally:
            with self._lock:
                del self._under_way[threading.current_thread()]
            self.loop.wake()

    def _post(self, attempt: Attempt) -> Outcome:
        try:
            return attempt.message.send(self._timeout_s)
        except Exception:  # it must still count as an attempt, or it would never show as failed
            _log.exception("cannot send to %s %d", attempt.kind, attempt.webhook_id)
            return Outcome("the service failed: the cause is in its log")

    def _measure(self, attempt: Attempt, outcome: Outcome) -> None:
        metrics = self._services.metrics
        metrics.webhook_attempts.labels("failed" if outcome.error else "delivered").inc()
        if outcome.error is None and attempt.kind == "webhook":  # a channel's lag would include its `after_s`
            metrics.observe_lag("webhook", self._services.db.clock() - attempt.created_at)
        elif outcome.error and attempt.number == 1:
            _log.warning("a delivery to %s %d failed", attempt.kind, attempt.webhook_id)
