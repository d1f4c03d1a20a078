"""An onset and a cue under `contextual`, beside an onset under `exp`, early and late in a session.

Two installations on one clock take turns. Onsets and cues each come about once a minute.
"""

import random
import sys
from collections import defaultdict
from contextlib import ExitStack
from statistics import median

from app.clock import MINUTE, rfc3339
from benchmarks.harness import DATABASES, Client, activate_example, installation, milliseconds
from benchmarks.results import show
from benchmarks.servers import SharedClock
from tests.support.commands import Wardcast
from tests.support.served import admin_token

_POSTS = 200
_HISTORIES = (10, 5000)


def _with_history(client: Client, now: int, patient: str, minutes: int) -> str:
    path = client.start(patient, started_at=rfc3339(now - minutes * MINUTE))
    for first in range(minutes, 0, -1000):
        times = [now - ago * MINUTE for ago in range(first, max(first - 1000, 0), -1)]
        cues = [{"id": str(at), "name": "pacing", "at": rfc3339(at + 1000)} for at in times]
        client(f"/v1/patients/{patient}/context/batch", {"entries": cues})
        onsets = [{"id": str(at), "behavior": "SIB", "at": rfc3339(at)} for at in times]
        client(f"{path}/onsets/batch", {"onsets": onsets})
    return path


def _measure(database: str) -> None:
    rng, seconds = random.Random(0), defaultdict(list)
    with ExitStack() as running:
        clients = {}
        for family in ("exp", "contextual"):
            wardcast = running.enter_context(installation(database))
            if not clients:
                folder, clock = wardcast.folder, SharedClock(wardcast.folder)
            token = admin_token(wardcast.database_url)
            activate_example(wardcast, family)
            servers = Wardcast(wardcast.database_url, folder, (sys.executable, "-m", "benchmarks.servers"))
            clients[family] = Client(running.enter_context(servers.serving(command="clocked")).url, token)
            clients[family]("/v1/vocabulary/pacing", {"kind": "cue"}, "PUT")
        paths = {
            (family, minutes): _with_history(client, clock(), f"P{minutes}", minutes)
            for family, client in clients.items()
            for minutes in _HISTORIES
        }
        for step in range(2 * _POSTS):
            clock.advance(1000 + round(rng.expovariate(1 / 29_000)))
            for family, minutes in rng.sample(sorted(paths), len(paths)):
                client, entry = clients[family], {"id": f"new{step}"}
                if step % 2:
                    client(f"/v1/patients/P{minutes}/context", entry | {"name": "pacing"})
                else:
                    client(f"{paths[family, minutes]}/onsets", entry | {"behavior": "SIB"})
                seconds[family, minutes, "a cue" if step % 2 else "an onset"].append(client.seconds)
    for minutes in _HISTORIES:
        beside = median(seconds["exp", minutes, "an onset"])
        for what in ("an onset", "a cue"):
            ours = median(seconds["contextual", minutes, what])
            times = milliseconds(ours), f"an onset under exp {milliseconds(beside)}"
            measure = f"contextual, {what} after {minutes:,} of each, {database}"
            show(measure, *times, f"{ours / beside:.2f}x", "at most 1.5x", ours <= 1.5 * beside)


def main() -> None:
    for database in DATABASES:
        _measure(database)


if __name__ == "__main__":
    main()
