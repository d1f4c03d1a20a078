"""What a patient's history costs under `personal`: 1,000 past sessions beside 10, and an activation.

Past sessions are shifts of 12 hours without gaps, each with 20 onsets.
"""

import json
import random
import threading
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from itertools import count, pairwise
from statistics import median

from websockets.sync.client import connect

from app.clock import HOUR, system_clock
from app.migrate import open_database
from app.models import registry
from app.sessions.tables import episodes, sessions
from benchmarks.harness import DATABASES, Client, installation, milliseconds
from benchmarks.results import show
from tests.inference.cohorts import example
from tests.support.commands import Wardcast
from tests.support.served import admin_token
from tests.support.ward import TESTER

_SHIFT = 12 * HOUR
_ONSETS = 20
_RESTARTS = 8
_BEDS, _DAYS = 12, 90


def _store_past(wardcast: Wardcast, shifts_of: dict[str, int]) -> str:
    """Returns the id of a stored `personal` model. A patient's latest session is numbered 1."""
    rng, now = random.Random(0), system_clock()
    with closing(open_database(wardcast.database_url)) as db, db.write() as tx:
        for patient, shifts in shifts_of.items():
            for ago in range(shifts, 0, -1):
                start, name = now - ago * _SHIFT, f"{patient}-{ago}"
                times = sorted(rng.sample(range(start, start + _SHIFT), _ONSETS))
                row = {"id": name, "name": name, "patient_id": patient, "ward": "main", "started_at": start}
                row |= {"ended_at": start + _SHIFT, "last_episode_at": times[-1], "stored_episodes": _ONSETS}
                key = tx.scalar(sessions.insert().values(row).returning(sessions.c.key))
                rows = [{"session_key": key, "id": str(at), "behavior": "SIB", "at": at} for at in times]
                tx.execute(episodes.insert(), rows)
        candidate = registry.Candidate("personal", "loaded", example("personal", draws=1000))
        return registry.store_model(tx, TESTER, candidate)


def _long_beside_short(database: str) -> None:
    shifts = {"warm-up": 10, "short": 10, "long": 1000}
    seconds: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    with installation(database) as wardcast:
        token = admin_token(wardcast.database_url)
        model_id = _store_past(wardcast, shifts)
        with wardcast.serving("--no-worker") as server:
            client = Client(server.url, token)
            paths = {patient: client.start(patient) for patient in shifts}
            client(f"/v1/admin/models/{model_id}/activate", {})
        for restart in range(_RESTARTS):
            with wardcast.serving("--no-worker") as server:
                client = Client(server.url, token)
                # Whichever goes first finds the caches cold, so they take turns.
                for patient in ("warm-up", *(("short", "long") if restart % 2 else ("long", "short"))):
                    client(f"{paths[patient]}/onsets", {"id": str(restart), "behavior": "SIB"})
                    seconds["first onset after a restart"][patient].append(client.seconds)
                    client(f"{paths[patient]}/onsets/{restart}", method="DELETE")
                    seconds["undo"][patient].append(client.seconds)
                    # Eight sessions in a row, so every distance from a checkpoint is met once.
                    client(f"/v1/sessions/{patient}-{shifts[patient] // 2 + 4 - restart}/timeline")
                    seconds["old timeline"][patient].append(client.seconds)
    for measure, found in seconds.items():
        long, short = median(found["long"]), median(found["short"])
        times = milliseconds(long), f"10 sessions {milliseconds(short)}"
        show(
            f"1,000 sessions, {measure}, {database}",
            *times,
            f"{long / short:.2f}x",
            "at most 2x",
            long <= 2 * short,
        )


def _tablet(client: Client, path: str, done: threading.Event) -> list[float]:
    """The time of each answer. Any refusal ends the benchmark."""
    waits = []
    for number in count():
        onset = {"id": str(number), "behavior": "SIB"}
        client(*((f"{path}/heartbeat", {}) if number % 4 else (f"{path}/onsets", onset)))
        waits.append(client.seconds)
        if done.wait(1):
            break
    return waits


def _station(url: str, token: str, done: threading.Event) -> float:
    """The longest time between heartbeats, which is infinite if the stream says that it is not live."""
    with connect(f"{url.replace('http', 'ws')}/v1/wards/main/stream", proxy=None) as stream:
        stream.send(json.dumps({"token": token}))
        beats = [time.monotonic()]
        while not done.is_set():
            kind = json.loads(stream.recv())["type"]
            if kind == "unavailable":
                return float("inf")
            if kind == "heartbeat":
                beats.append(time.monotonic())
    return max(later - earlier for earlier, later in pairwise([*beats, time.monotonic()]))


def _activation(database: str) -> None:
    shifts = {f"P{bed}": 2 * _DAYS for bed in range(_BEDS)}
    with installation(database) as wardcast:
        token = admin_token(wardcast.database_url)
        model_id = _store_past(wardcast, shifts)
        with wardcast.serving("--no-worker") as server, ThreadPoolExecutor(_BEDS + 1) as threads:
            admin, done = Client(server.url, token), threading.Event()
            paths = [admin.start(patient) for patient in shifts]
            tablets = [threads.submit(_tablet, Client(server.url, token), path, done) for path in paths]
            station = threads.submit(_station, server.url, token, done)
            try:
                admin(f"/v1/admin/models/{model_id}/activate", {})
                time.sleep(5)
            finally:
                done.set()
            waits, gap = [wait for tablet in tablets for wait in tablet.result()], station.result()
    answers = f"{len(waits)} answers, none refused, the slowest {milliseconds(max(waits))}"
    measure = f"Activation with {_BEDS} patients of {_DAYS} days, {database}"
    show(measure, f"{admin.seconds:.1f} s", answers, f"heartbeats {gap:.1f} s apart", "live", gap < 5)


def main() -> None:
    for database in DATABASES:
        _long_beside_short(database)
        _activation(database)


if __name__ == "__main__":
    main()
