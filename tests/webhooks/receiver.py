"""A webhook receiver on loopback."""

import json
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple

from tests.support.waiting import wait_for


class Received(NamedTuple):
    path: str
    headers: dict
    body: bytes
    status: int

    @property
    def json(self):
        return json.loads(self.body)


class Receiver:
    """Answers `status`. While `answering` is clear, it takes requests and keeps them waiting."""

    def __init__(self, tls=None):
        self.status = 204
        self.headers = {}
        self.requests = []
        self.answering = threading.Event()
        self.answering.set()
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.receiver = self
        if tls:
            self._server.socket = tls.wrap_socket(self._server.socket, server_side=True)
        self.port = self._server.server_port
        self.url = f"http://127.0.0.1:{self.port}/hook"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.05,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.answering.set()
        self._server.shutdown()
        self._server.server_close()

    def wait(self, count):
        wait_for(lambda: len(self.requests) >= count)
        return self.requests[count - 1]

    def story(self):
        """The accepted messages as (type, reason)."""
        accepted = [request.json for request in self.requests if request.status < 300]
        return [(message["type"], message["data"].get("reason")) for message in accepted]


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        receiver = self.server.receiver
        length, status = int(self.headers["content-length"]), receiver.status
        with suppress(OSError):
            body = self.rfile.read(length)
            if len(body) < length:  # the sender was killed
                return
            receiver.requests.append(Received(self.path, dict(self.headers), body, status))
            receiver.answering.wait()
            self.send_response(status)
            for header in {"content-length": "0", **receiver.headers}.items():
                self.send_header(*header)
            self.end_headers()

    def log_message(self, *_):
        pass
