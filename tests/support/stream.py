"""A WebSocket client of a ward's stream."""

import json
import time
from contextlib import contextmanager

from websockets.sync.client import connect


class Stream:
    def __init__(self, socket):
        self.socket = socket

    def receive(self, timeout=30):
        return json.loads(self.socket.recv(timeout))

    def until(self, matches, timeout=30):
        """The next message of this type, or that this function accepts. Others are skipped."""
        give_up = time.monotonic() + timeout
        while True:
            message = self.receive(max(give_up - time.monotonic(), 0))
            if message["type"] == matches if isinstance(matches, str) else matches(message):
                return message

    def next_event(self):
        return self.until(lambda message: message["type"].startswith("alert."))


@contextmanager
def subscribe(url, hello, ward="main", **options):
    # With a full queue the client stops reading, and on closing waits 10 s for an answer that it has.
    options = {"max_queue": None, "proxy": None} | options
    with connect(f"ws{url.removeprefix('http')}/v1/wards/{ward}/stream", **options) as socket:
        socket.send(json.dumps(hello))
        yield Stream(socket)
