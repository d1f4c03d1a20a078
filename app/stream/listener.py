"""Wakes the hub when another replica appends an event. Polling stands behind it."""

from collections.abc import Callable
from contextlib import suppress

import psycopg

from app.alerts.events import NOTIFY_CHANNEL
from app.errors import Unavailable
from app.postgres import Server


class Listener:
    def __init__(self, server: Server, wake: Callable[[], object]) -> None:
        self._server = server
        self._wake = wake
        self._connection: psycopg.Connection | None = None

    def listen_a_while(self) -> None:
        try:
            if self._connection is None:
                self._connection = self._server.connect(autocommit=True)
                self._connection.execute(f"LISTEN {NOTIFY_CHANNEL}")
            for _ in self._connection.notifies(timeout=0.25):
                self._wake()
        except psycopg.Error as error:
            self.close()
            raise Unavailable("the database is unavailable") from error

    def close(self) -> None:
        if self._connection is not None:
            with suppress(psycopg.Error):
                self._connection.close()
            self._connection = None
