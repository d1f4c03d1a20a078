"""Runs the service on uvicorn."""

import socket
from pathlib import Path

import uvicorn
from fastapi import FastAPI

from app.errors import InvalidInput

_MAX_WEBSOCKET_MESSAGE = 16 * 1024
_DRAIN_S = 10


def listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listening = socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        raise InvalidInput(f"cannot listen on {host}:{port}: {error.strerror}") from error
    listening.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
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
    return uvicorn.Server(config)
