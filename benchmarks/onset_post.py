"""The POST of an onset beside a bare durable insert, and late in a session beside early in one.

The server's clock jumps to each onset, so every forecast is made in the thick of one onset a minute.
"""

import random
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from statistics import median

from app.clock import MINUTE, rfc3339
from benchmarks.harness import DATABASES, Client, activate_example, installation, milliseconds
from benchmarks.results import show
from benchmarks.servers import SharedClock
from inference.families import FAMILIES
from tests.support.commands import Wardcast
from tests.support.served import admin_token

_POSTS = 1000
_AROUND = 75


@contextmanager
def _clients(wardcast: Wardcast, *kinds: str) -> Iterator[list[Client]]:
    token = admin_token(wardcast.database_url)
    servers = Wardcast(wardcast.database_url, wardcast.folder, (sys.executable, "-m", "benchmarks.servers"))
    with ExitStack() as running:
        yield [Client(running.enter_context(servers.serving(command=kind)).url, token) for kind in kinds]


def _onset(at: int) -> dict[str, str]:
    return {"id": str(at), "behavior": "SIB", "at": rfc3339(at)}


def _timed_post(client: Client, path: str, at: int) -> float:
    client(f"{path}/onsets", _onset(at))
    return client.seconds


def _beside_a_bare_route(database: str) -> None:
    with installation(database) as wardcast:
        clock, rng = SharedClock(wardcast.folder), random.Random(0)
        with _clients(wardcast, "clocked", "bare") as (service, bare):
            path, ours, theirs = service.start("P01"), [], []
            for _ in range(_POSTS):
                clock.advance(1000 + round(rng.expovariate(1 / 59_000)))
                ours.append(_timed_post(service, path, clock()))
                theirs.append(_timed_post(bare, "", clock()))
    ratio = median(ours) / median(theirs)
    times = milliseconds(median(ours)), f"bare route {milliseconds(median(theirs))}"
    show(f"POST of an onset, {database}", *times, f"{ratio:.2f}x", "at most 2x", ratio <= 2)


def _session_with(client: Client, clock: SharedClock, patient: str, onsets: int) -> str:
    path = client.start(patient, started_at=rfc3339(clock() - onsets * MINUTE))
    history = [_onset(clock() - ago * MINUTE) for ago in reversed(range(onsets))]
    for first in range(0, onsets, 1000):
        client(f"{path}/onsets/batch", {"onsets": history[first : first + 1000]})
    return path


def _late_beside_early() -> None:
    with installation("PostgreSQL") as wardcast:
        clock = SharedClock(wardcast.folder)
        with _clients(wardcast, "clocked", "clocked") as replicas:
            for family in FAMILIES:
                activate_example(wardcast, family)
                paths = [
                    _session_with(replicas[0], clock, f"{family}{n}", n - _AROUND) for n in (10_000, 100)
                ]
                for label, clients in [("one replica", replicas[:1]), ("two replicas in turn", replicas)]:
                    late, early = _medians(clients, clock, paths)
                    times = milliseconds(late), f"100th {milliseconds(early)}"
                    measure = f"10,000th onset, {family}, {label}"
                    show(measure, *times, f"{late / early:.2f}x", "at most 1.2x", late <= 1.2 * early)
                for path in paths:
                    replicas[0](f"{path}/end", {})


def _medians(clients: list[Client], clock: SharedClock, paths: list[str]) -> list[float]:
    seconds: dict[str, list[float]] = {path: [] for path in paths}
    for step in range(_AROUND):
        clock.advance(MINUTE)
        # Whichever goes first finds the caches cold, so they take turns.
        for path in paths if step // 2 % 2 else reversed(paths):
            seconds[path].append(_timed_post(clients[step % len(clients)], path, clock()))
    return [median(seconds[path]) for path in paths]


def main() -> None:
    for database in DATABASES:
        _beside_a_bare_route(database)
    _late_beside_early()


if __name__ == "__main__":
    main()
