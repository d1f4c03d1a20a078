"""Throwaway databases and a light client. All load goes to loopback."""

import http.client
import json
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import Any

import psutil
import psycopg

from app.migrate import open_database
from app.models import registry
from tests.inference.cohorts import example
from tests.support.commands import Wardcast
from tests.support.postgres import Postgres
from tests.support.ward import TESTER

DATABASES = ("SQLite", "PostgreSQL")


@contextmanager
def installation(database: str) -> Iterator[Wardcast]:
    """The command, on an empty and durable database."""
    with ExitStack() as cleanup:
        folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory()))
        url = f"sqlite:///{folder / 'ward.db'}"
        if database == "PostgreSQL":
            url = cleanup.enter_context(Postgres(durable=True)).new_database()
        yield Wardcast(url, folder)


def activate_example(wardcast: Wardcast, family: str) -> None:
    """1,000 draws around the paper's means."""
    with closing(open_database(wardcast.database_url)) as db, db.write() as tx:
        candidate = registry.Candidate(family, "loaded", example(family, draws=1000))
        registry.activate(tx, TESTER, registry.store_model(tx, TESTER, candidate))


class Client:
    """One kept-alive connection. A heavier client would slow both sides alike and flatter a ratio."""

    def __init__(self, url: str, token: str) -> None:
        self._connection = http.client.HTTPConnection(url.removeprefix("http://"), timeout=120)
        self._headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
        self.seconds = 0.0  # of the latest request

    def __call__(self, path: str, body: object = None, method: str | None = None) -> Any:
        content = None if body is None else json.dumps(body).encode()
        started = time.perf_counter()
        self._connection.request(method or ("GET" if body is None else "POST"), path, content, self._headers)
        response = self._connection.getresponse()
        answer = response.read()
        self.seconds = time.perf_counter() - started
        if response.status >= 300:
            raise RuntimeError(f"{path} answered {response.status}: {answer!r}")
        return json.loads(answer)

    def start(self, patient: str, ward: str = "main", **fields: str) -> str:
        """Returns the session's path."""
        return "/v1/sessions/" + self("/v1/sessions", {"patient_id": patient, "ward": ward, **fields})["id"]


class Meter:
    """The processor time of a server, and of its PostgreSQL if it has one."""

    def __init__(self, pid: int, database_url: str) -> None:
        self._server, self._postgres = psutil.Process(pid), None
        if database_url.startswith("postgresql"):
            with psycopg.connect(database_url.replace("+psycopg", "")) as connection:
                self._postgres = psutil.Process(connection.info.backend_pid).parent()
        self._last = self._read()

    def cores(self) -> tuple[float, float]:
        """The server's and the database's, since the last call."""
        before, self._last = self._last, self._read()
        seconds, server, database = (now - then for now, then in zip(self._last, before, strict=True))
        return server / seconds, database / seconds

    def _read(self) -> tuple[float, float, float]:
        database = 0.0
        for process in [self._postgres, *self._postgres.children()] if self._postgres else []:
            with suppress(psutil.NoSuchProcess):
                database += sum(process.cpu_times()[:4])  # with its children that have ended
        return time.perf_counter(), sum(self._server.cpu_times()[:2]), database


def milliseconds(seconds: float) -> str:
    return f"{1000 * seconds:.2f} ms"
