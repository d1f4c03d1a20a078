"""From an onset to its alert while 500 other alerts escalate at once, on one replica and PostgreSQL.

Each storm is set off in the database: every alert becomes unanswered, and due at the same millisecond.
Probes are sent until the last escalation has reached its two stations.
"""

import asyncio
import gc
import random
import time
from contextlib import closing

import numpy as np
import uvloop

from app.alerts.policy import DEFAULT_POLICY
from app.alerts.tables import alerts
from app.clock import MINUTE, SECOND, rfc3339
from app.db import Database
from app.migrate import open_database
from app.sessions.tables import sessions
from benchmarks.harness import Client, installation
from benchmarks.probing import Run, report
from tests.support.served import admin_token

_WARDS = [f"ward{number}" for number in range(20)]
_ALERTS, _STATIONS_PER_WARD, _STORMS = 500, 2, 10
_UNLOADED_PROBES, _PROBES_PER_S = 100, 10
_MOST_PROBES_PER_STORM = 60
_HELD = DEFAULT_POLICY.model_dump() | {"clear_after_s": 86_400, "unobserved_after_s": None}


def _set_off(db: Database) -> None:
    with db.write() as tx:
        tx.execute(sessions.update().filter_by(ended_at=None).values(next_check_at=tx.now))
        high = alerts.update().filter_by(level="high", resolved_at=None)
        tx.execute(high.values(escalated_at=None, asked_at=tx.now - 2 * MINUTE))


async def _storm(run: Run, db: Database, calm: list[str]) -> tuple[dict[str, float], float]:
    """When the onset behind each probe's alert was sent, and how long the storm lasted."""
    rng, probes = random.Random(len(calm)), []
    run.escalations.clear()
    _set_off(db)
    began = time.perf_counter()
    while len(run.escalations) < _ALERTS * _STATIONS_PER_WARD:
        if time.perf_counter() - began > 60:
            raise RuntimeError("some escalations never came")
        if calm:
            probes.append(asyncio.create_task(run.record(calm.pop())))
        await asyncio.sleep(rng.uniform(0.5, 1.5) / _PROBES_PER_S)
    sent = {answer["alert"]["id"]: at for at, answer in await asyncio.gather(*probes)}
    return sent, run.escalations[-1] - began


async def _measure(run: Run, db: Database) -> None:
    async with run.subscribers(_STATIONS_PER_WARD, _WARDS[:1]):
        unloaded = float(np.median(await run.delays(await run.probe(_WARDS[:1], _UNLOADED_PROBES, 8))))
    for number in range(_ALERTS):
        now = db.clock()
        path = await run.start(_WARDS[number % len(_WARDS)], started_at=rfc3339(now - MINUTE))
        burst = [{"id": str(n), "behavior": "SIB", "at": rfc3339(now - n * SECOND)} for n in range(10, 0, -2)]
        await run.call(f"{path}/onsets/batch", {"onsets": burst})

    sent, lasted, calm = {}, [], []
    async with run.subscribers(_STATIONS_PER_WARD, _WARDS):
        for _ in range(_STORMS):
            calm += [
                await run.start(_WARDS[n % len(_WARDS)]) for n in range(len(calm), _MOST_PROBES_PER_STORM)
            ]
            probed = set(calm)
            found, seconds = await _storm(run, db, calm)
            sent |= found
            lasted.append(seconds)
            for path in probed - set(calm):
                await run.call(f"{path}/end", {})
        delays = await run.delays(sent)
    report(f"in a storm, {len(sent)} alerts", run.lost, delays, ("unloaded median", unloaded), 10)
    print(f"     | All {_ALERTS} were heard in {np.median(lasted):.1f} s, at worst {max(lasted):.1f}.")


def main() -> None:
    with (
        installation("PostgreSQL") as wardcast,
        wardcast.serving("--no-worker") as server,
        closing(open_database(wardcast.database_url)) as db,
    ):
        token = admin_token(wardcast.database_url)
        admin = Client(server.url, token)
        for ward in _WARDS:
            admin("/v1/admin/wards", {"id": ward})
            admin(f"/v1/wards/{ward}/policy", _HELD, "PUT")
        gc.disable()  # a pause in this client would count against the service
        uvloop.run(_measure(Run([server.url], token), db))


if __name__ == "__main__":
    main()
