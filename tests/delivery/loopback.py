"""A resolver that knows only this machine, so that no test can reach a real service."""

import os
import socket
import threading

SLOW_HOST = "slow.test"


class Resolver:
    """`SLOW_HOST` is this machine too, but its look-up hangs until `answering` is set."""

    def __init__(self):
        self.answering = threading.Event()
        self.waiting = []
        self.strangers = []
        self._look_up = socket.getaddrinfo

    def __call__(self, host, *rest, **options):
        if host == SLOW_HOST:
            self.waiting.append(threading.current_thread())
            self.answering.wait()
            host = "127.0.0.1"
        if host not in ("127.0.0.1", "localhost"):
            self.strangers.append(host)
            raise socket.gaierror(socket.EAI_NONAME, "Name or service not known")
        return self._look_up(host, *rest, **options)


def keep_to_loopback(monkeypatch):
    """The body of a fixture."""
    resolver = Resolver()
    monkeypatch.setattr(socket, "getaddrinfo", resolver)
    monkeypatch.setattr(socket, "getfqdn", lambda name="": "localhost")
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    yield resolver
    resolver.answering.set()
    assert resolver.strangers == []
