"""A loopback proxy that can stop forwarding. Its connections stay open, as those of a frozen server do."""

import selectors
import socket
import threading
from contextlib import suppress


class Proxy:
    def __init__(self, target_port):
        self.forwarding = threading.Event()
        self.forwarding.set()
        self._target = ("127.0.0.1", target_port)
        self._listening = socket.create_server(("127.0.0.1", 0), backlog=512)
        self.port = self._listening.getsockname()[1]
        self._selector = selectors.DefaultSelector()
        self._selector.register(self._listening, selectors.EVENT_READ)
        self._closing = False
        self._thread = threading.Thread(target=self._run, daemon=True)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._closing = True
        self.forwarding.set()
        self._thread.join()
        for key in list(self._selector.get_map().values()):
            key.fileobj.close()
        self._selector.close()

    def _run(self):
        while not self._closing:
            for key, _ in self._selector.select(0.05):
                self.forwarding.wait()
                if key.fileobj is self._listening:
                    self._accept()
                elif key.fileobj.fileno() >= 0:
                    self._forward(key.fileobj, key.data)

    def _accept(self):
        ends = (self._listening.accept()[0], socket.create_connection(self._target))
        for end, other in (ends, ends[::-1]):
            end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._selector.register(end, selectors.EVENT_READ, other)

    def _forward(self, source, target):
        with suppress(ConnectionError):
            if data := source.recv(65536):
                target.sendall(data)
                return
        for end in (source, target):
            self._selector.unregister(end)
            end.close()
