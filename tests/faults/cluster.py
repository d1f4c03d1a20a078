"""Real processes that a test may kill."""

import itertools
import re

import httpx

from tests.support.waiting import wait_for

_log_numbers = itertools.count()


class Killable:
    def __init__(self, wardcast, *arguments):
        self._wardcast = wardcast
        self._arguments = arguments

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self._process.kill()
        self._process.wait()

    def start(self):
        self._log = self._wardcast.folder / f"{self._arguments[0]}-{next(_log_numbers)}.log"
        self._process = self._wardcast.spawn(*self._arguments, log=self._log.name)

    def kill(self):
        self._check_running()
        self.__exit__()

    def _check_running(self):
        assert self._process.poll() is None, f"it died by itself:\n{self._log.read_text()}"


class ReplicaProcess(Killable):
    """`url` is None while it is down. Each start takes a new port, as the old one may be taken by then."""

    url = None

    def __init__(self, wardcast):
        super().__init__(wardcast, "serve", "--port", 0, "--no-worker")

    @property
    def pid(self):
        return self._process.pid

    def kill(self):
        self.url = None
        super().kill()

    def wait_until_ready(self):
        self.url = wait_for(self._ready_address, seconds=240)

    def _ready_address(self):
        self._check_running()
        greeting = re.search(r"Wardcast is at (\S+)\n", self._log.read_text())
        if (
            greeting
            and httpx.get(f"{greeting[1]}/readyz", timeout=240, trust_env=False, verify=False).is_success
        ):
            return greeting[1]
        return None
