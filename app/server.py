"""Runs the service on uvicorn."""

import asyncio
import errno
import gc
import logging
import signal
import socket
import sys
import threading
import time
from pathlib import Path

import uvicorn
from fastapi import FastAPI

from app.errors import InvalidInput
from app.services import Services

_log = logging.getLogger(__name__)
_MAX_WEBSOCKET_MESSAGE = 16 * 1024
_DRAIN_S = 10
# After each query an onset's thread waits for a busy thread's turn to end, which by default takes 5 ms.
_THREAD_TURN_S = 0.0005
_UNREAD_LIMIT_MS = 60_000


class _DrainingServer(uvicorn.Server):
    def __init__(self, config: uvicorn.Config, services: Services) -> None:
        super().__init__(config)
        self._services = services

    def run(self, sockets: list[socket.socket] | None = None) -> None:
        if threading.current_thread() is threading.main_thread():
            sys.setswitchinterval(_THREAD_TURN_S)
            # uvicorn raises the signal again once it has stopped, which would look like a kill.
            for number in (signal.SIGINT, signal.SIGTERM):
                signal.signal(number, lambda *_: setattr(self, "should_exit", True))
        super().run(sockets)

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        if threading.current_thread() is threading.main_thread():
            gc.freeze()  # or each full collection walks every loaded library, and stops all threads meanwhile

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._services.draining = True
        _log.info("draining")
        serve_until = time.monotonic() + self._services.settings.drain_delay_s
        while time.monotonic() < serve_until and not self.force_exit:
            await asyncio.sleep(0.1)
        await super().shutdown(sockets)
        _log.info("stopped")


def listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listening = socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        cause = "it is in use, so give another --port" if error.errno == errno.EADDRINUSE else error.strerror
        raise InvalidInput(f"cannot listen on {host}:{port}: {cause}") from error
    listening.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    if hasattr(socket, "TCP_USER_TIMEOUT"):
        # A closed connection lingers until its last bytes are read, which a stuck client never does.
        listening.setsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT, _UNREAD_LIMIT_MS)
    return listening


def address_of(listening: socket.socket, tls: bool = False) -> str:
    host, port = listening.getsockname()[:2]
    host = {"0.0.0.0": "localhost", "::": "localhost"}.get(host, f"[{host}]" if ":" in host else host)
    return f"{'https' if tls else 'http'}://{host}:{port}"


def build_server(app: FastAPI, certificate: Path | None = None, key: Path | None = None) -> uvicorn.Server:
    config = uvicorn.Config(
        app,
        log_config=None,
        access_log=False,  # paths and queries hold session and patient ids
        server_header=False,
        ws="websockets-sansio",  # older versions of uvicorn would choose a deprecated one
        ws_max_size=_MAX_WEBSOCKET_MESSAGE,
        ws_per_message_deflate=False,
        timeout_keep_alive=65,
        timeout_graceful_shutdown=_DRAIN_S,
        ssl_certfile=certificate,
        ssl_keyfile=key,
    )
    try:
        config.load()
    except OSError as error:
        raise InvalidInput(f"cannot use the TLS certificate and key: {error.strerror or error}") from error
    return _DrainingServer(config, app.state.services)
