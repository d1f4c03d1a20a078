"""One limit on the whole of a network exchange, whichever library makes it.

Libraries limit each read but not their sum, and nothing can interrupt the look-up of a name. So the work runs
on a thread that is given up on, and whose connections are cut: it must not deliver after its successor has.
"""

import socket
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

from app.delivery.interface import Outcome


def within(timeout_s: float, exchange: Callable[[], Outcome]) -> Outcome:
    connections, result = _Connections(), Future[Outcome]()

    def run() -> None:
        sys.setprofile(connections.watch)
        try:
            result.set_result(exchange())
        except Exception as error:
            result.set_exception(error)

    threading.Thread(target=run, name="exchange", daemon=True).start()
    try:
        return result.result(timeout_s)
    except TimeoutError:
        return Outcome(f"no answer within {timeout_s:g} s")
    finally:
        connections.cut()


class _Connections:
    """Those of one thread. Only a profile function sees them and leaves other threads alone."""

    def __init__(self) -> None:
        self._copies: list[socket.socket] = []
        self._is_cut = False
        self._lock = threading.Lock()

    def watch(self, _frame: object, event: str, called: Any) -> None:
        if event != "c_call" or called.__name__ != "connect":
            return
        if isinstance(connection := called.__self__, socket.socket):
            with self._lock:
                if self._is_cut:
                    connection.close()
                else:  # a copy, because TLS moves the connection to another object
                    self._copies.append(
                        socket.fromfd(connection.fileno(), connection.family, connection.type)
                    )

    def cut(self) -> None:
        with self._lock:
            self._is_cut = True
            for copy in self._copies:
                with copy, suppress(OSError):
                    copy.shutdown(socket.SHUT_RDWR)
