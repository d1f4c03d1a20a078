"""The processor time of a heartbeat, beside a bare route with one durable insert.

100 tablets beat every 3 s in real time, and the bare route gets a request after each. A quarter of the
patients are in a burst or just after one. A side's time is its server's and its database's, less what they
use when idle, so it includes the forecasts, the storing of contact and the deadlines.
"""

import sys
import time
from contextlib import ExitStack

from app.clock import SECOND, rfc3339, system_clock
from benchmarks.harness import DATABASES, Client, Meter, installation, milliseconds
from benchmarks.results import show
from tests.support.commands import Wardcast
from tests.support.served import admin_token

_PATIENTS, _EVERY_S = 100, 3
_IDLE_S, _WARM_UP_ROUNDS, _ROUNDS = 10, 2, 20


def _observe(client: Client, number: int) -> str:
    now = system_clock()
    path = client.start(f"P{number}", started_at=rfc3339(now - 3600 * SECOND))
    if number % 4 == 0:
        times = [now - (6 * number + 20 * ago) * SECOND for ago in reversed(range(8))]
        onsets = [{"id": str(at), "behavior": "SIB", "at": rfc3339(at)} for at in times]
        client(f"{path}/onsets/batch", {"onsets": onsets})
    return path


def _beat(service: Client, bare: Client, paths: list[str], rounds: int) -> None:
    due = time.perf_counter()
    for path in paths * rounds:
        for send in (
            lambda path=path: service(f"{path}/heartbeat", method="POST"),
            lambda: bare("/onsets", {"id": "1", "behavior": "SIB", "at": "2026-03-02T14:00:00Z"}),
        ):
            due += _EVERY_S / _PATIENTS / 2
            time.sleep(max(due - time.perf_counter(), 0))
            send()


def _measure(database: str) -> None:
    with ExitStack() as running:
        ours, theirs = (running.enter_context(installation(database)) for _ in range(2))
        token = admin_token(ours.database_url)
        plain = Wardcast(theirs.database_url, theirs.folder, (sys.executable, "-m", "benchmarks.servers"))
        servers = [
            running.enter_context(ours.serving("--no-worker")),
            running.enter_context(plain.serving(command="bare")),
        ]
        service, bare = (Client(server.url, token) for server in servers)
        meters = [
            Meter(server.pid, side.database_url) for server, side in zip(servers, (ours, theirs), strict=True)
        ]
        time.sleep(_IDLE_S)
        idle = [meter.cores() for meter in meters]
        paths = [_observe(service, number) for number in range(_PATIENTS)]
        _beat(service, bare, paths, _WARM_UP_ROUNDS)
        for meter in meters:
            meter.cores()
        _beat(service, bare, paths, _ROUNDS)
        busy = [meter.cores() for meter in meters]
    beat, insert = ((sum(b) - sum(i)) * _EVERY_S / _PATIENTS for b, i in zip(busy, idle, strict=True))
    times = milliseconds(beat), f"bare route {milliseconds(insert)}"
    measure = f"Processor time of a heartbeat, {database}"
    show(measure, *times, f"{beat / insert:.2f}x", "at most 1x", beat <= insert)


def main() -> None:
    for database in DATABASES:
        _measure(database)


if __name__ == "__main__":
    main()
