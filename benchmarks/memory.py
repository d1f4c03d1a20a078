"""The serving process's resident memory with 500 open sessions, and after 5,000 more have come and gone."""

import psutil

from benchmarks.harness import Client, activate_example, installation
from benchmarks.results import show
from tests.support.served import admin_token

_OPEN, _PASSING, _SETTLED_AFTER = 500, 5000, 2000
_LIMIT_MB = 450


def _observe(client: Client, patient: str, onsets: int) -> str:
    path = client.start(patient)
    for number in range(onsets):
        client(f"{path}/onsets", {"id": str(number), "behavior": "SIB"})
    return path


def main() -> None:
    with installation("PostgreSQL") as wardcast, wardcast.serving("--no-worker") as server:
        client, process = Client(server.url, admin_token(wardcast.database_url)), psutil.Process(server.pid)

        paths: list[str] = []

        def megabytes() -> float:
            for path in paths:
                client(f"{path}/heartbeat", {})
            client("/v1/wards/main/board")
            return process.memory_info().rss / 1e6

        empty = megabytes()
        paths += [_observe(client, f"open{number}", onsets=2) for number in range(_OPEN)]
        # `contextual` has the largest state, so it comes last and serves the passing sessions.
        for family in ("exp", "personal", "contextual"):
            activate_example(wardcast, family)
            used = megabytes()
            figures = f"{used:.0f} MB", f"empty {empty:.0f} MB", f"{used / empty:.2f}x"
            show(f"Memory, 500 open sessions, {family}", *figures, "under 450 MB", used < _LIMIT_MB)

        for number in range(_PASSING):
            client(f"{_observe(client, f'passing{number}', onsets=1)}/end", {})
            if number == _SETTLED_AFTER:
                settled = megabytes()
        last = megabytes()
        figures = f"{last:.0f} MB", f"after 2,000 {settled:.0f} MB", f"{last / settled:.2f}x"
        flat = last < _LIMIT_MB and last < 1.05 * settled
        show("Memory, 5,000 more opened and ended", *figures, "under 450 MB, and flat", flat)


if __name__ == "__main__":
    main()
