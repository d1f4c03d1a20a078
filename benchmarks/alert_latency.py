"""From sending an onset to a subscriber having its alert, on two replicas and PostgreSQL.

Each probe is a new session's first onset, which raises an alert, timed to each of its ward's subscribers.
The fit is paused and resumed in short turns, so that the probes with it and without it meet the same load.
"""

import asyncio
import gc
import itertools
import json
import random
import threading
import time
from collections import defaultdict
from collections.abc import AsyncIterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager
from typing import Any

import numpy as np
import psutil
import uvloop
from websockets.asyncio.client import connect

from benchmarks.harness import Client, installation, milliseconds
from benchmarks.results import show
from tests.support.commands import Wardcast
from tests.support.served import admin_token

_WARDS = [f"ward{number}" for number in range(20)]
_SESSIONS, _SUBSCRIBERS, _ONSETS_PER_S = 500, 200, 50
_UNLOADED_PROBES, _PROBES_PER_S = 100, 4
_TURNS, _PROBES_PER_TURN = 30, 10
_WARM_UP_S = 45


class _Run:
    def __init__(self, urls: list[str], token: str) -> None:
        self._urls, self._token = urls, token
        self._local, self._threads = threading.local(), ThreadPoolExecutor(16)
        self._rng, self._numbers = random.Random(0), itertools.count()
        self._heard: defaultdict[str, list[float]] = defaultdict(list)
        self._audience = 0
        self.lost = self.onsets = 0

    async def call(self, path: str, body: object = None) -> tuple[float, Any]:
        """When the request was sent, and its answer."""

        def send(replica: int) -> tuple[float, Any]:
            if not hasattr(self._local, "clients"):
                self._local.clients = [Client(url, self._token) for url in self._urls]
            return time.perf_counter(), self._local.clients[replica](path, body)

        return await asyncio.get_running_loop().run_in_executor(self._threads, send, self._rng.randrange(2))

    async def start(self, ward: str) -> str:
        _, session = await self.call("/v1/sessions", {"patient_id": f"P{next(self._numbers)}", "ward": ward})
        return f"/v1/sessions/{session['id']}"

    async def record(self, path: str) -> tuple[float, Any]:
        self.onsets += 1
        return await self.call(f"{path}/onsets", {"id": str(next(self._numbers)), "behavior": "SIB"})

    @asynccontextmanager
    async def subscribers(self, each_ward: int, wards: list[str]) -> AsyncIterator[None]:
        self._audience, tasks = each_ward, []
        for number, ward in itertools.product(range(each_ward), wards):
            ready = asyncio.Event()
            tasks.append(asyncio.create_task(self._listen(self._urls[number % 2], ward, ready)))
            await asyncio.wait_for(ready.wait(), 60)
        yield
        for task in tasks:
            if not task.cancel():
                task.result()

    async def _listen(self, url: str, ward: str, ready: asyncio.Event) -> None:
        async with connect(f"ws{url.removeprefix('http')}/v1/wards/{ward}/stream", proxy=None) as socket:
            await socket.send(json.dumps({"token": self._token}))
            seq = json.loads(await socket.recv())["seq"]
            ready.set()
            async for message in socket:
                if '"alert.' in message[:20]:
                    now, event = time.perf_counter(), json.loads(message)
                    self.lost += event["seq"] != seq + 1
                    seq = event["seq"]
                    if event["type"] == "alert.raised":
                        self._heard[event["alert"]["id"]].append(now)

    async def load(self, paths: list[str]) -> None:
        """Poisson arrivals, which do not slow down when the service does. It runs until cancelled."""
        due = time.perf_counter()
        async with asyncio.TaskGroup() as posts:
            while True:
                due += self._rng.expovariate(_ONSETS_PER_S)
                await asyncio.sleep(due - time.perf_counter())
                posts.create_task(self.record(self._rng.choice(paths)))

    async def probe(self, wards: list[str], probes: int, per_second: float) -> dict[str, float]:
        """When the onset behind each alert was sent."""
        sent = {}
        for _ in range(probes):
            path = await self.start(self._rng.choice(wards))
            await asyncio.sleep(self._rng.uniform(0, 1 / per_second))
            at, answer = await self.record(path)
            sent[answer["alert"]["id"]] = at
            await asyncio.sleep(0.5 / per_second)
            await self.call(f"{path}/end", {})
        return sent

    async def delays(self, sent: dict[str, float]) -> list[float]:
        await asyncio.sleep(2)
        self.lost += sum(self._audience - len(self._heard[alert]) for alert in sent)
        return [heard - at for alert, at in sent.items() for heard in self._heard[alert]]


async def _measure(wardcast: Wardcast, run: _Run) -> None:
    for ward in _WARDS:
        await run.call("/v1/admin/wards", {"id": ward})
    async with run.subscribers(2, _WARDS[:1]):
        sent = await run.probe(_WARDS[:1], _UNLOADED_PROBES, 2 * _PROBES_PER_S)
        unloaded = float(np.median(await run.delays(sent)))

    paths = [await run.start(_WARDS[number % len(_WARDS)]) for number in range(_SESSIONS)]
    async with run.subscribers(_SUBSCRIBERS // len(_WARDS), _WARDS):
        load = asyncio.create_task(run.load(paths))
        _, job = await run.call("/v1/admin/models/refresh", {"family": "powerlaw", "paper_settings": True})
        with wardcast.running("worker") as worker:
            await asyncio.sleep(_WARM_UP_S)
            psutil.cpu_times_percent()  # starts the interval that the next call reports on
            without_fit, with_fit = await _probe_in_turns(run, psutil.Process(worker.pid).children())
            host_share = getattr(psutil.cpu_times_percent(), "steal", 0)
            _, job = await run.call(f"/v1/admin/jobs/{job['id']}")
            if job["state"] != "running" or not job["progress"]:
                raise RuntimeError("the fit did not run throughout")
        loaded, during_fit = await run.delays(without_fit), await run.delays(with_fit)
        if not load.cancel():
            load.result()
    p99 = _report("under load", run, loaded, ("unloaded median", unloaded), 10)
    _report("during a fit", run, during_fit, ("p99 under load", p99), 2)
    # On a virtual machine, time that the host gives to others lands in the tail.
    print(f"     | The host took {host_share:.0f}% of the cores' time.")


async def _probe_in_turns(run: _Run, fit: list[psutil.Process]) -> tuple[dict[str, float], dict[str, float]]:
    without_fit, with_fit = {}, {}
    for _ in range(_TURNS):
        try:
            for process in fit:
                process.suspend()
            without_fit |= await run.probe(_WARDS, _PROBES_PER_TURN, _PROBES_PER_S)
        finally:
            for process in fit:
                process.resume()
        with_fit |= await run.probe(_WARDS, _PROBES_PER_TURN, _PROBES_PER_S)
    return without_fit, with_fit


def _report(when: str, run: _Run, seconds: list[float], beside: tuple[str, float], most: float) -> float:
    middle, p99 = np.quantile(seconds, [0.5, 0.99]).tolist()
    name, reference = beside
    show(
        f"Onset to alert {when}",
        f"p99 {milliseconds(p99)}, median {milliseconds(middle)}, {run.lost} lost",
        f"{name} {milliseconds(reference)}",
        f"{p99 / reference:.1f}x",
        f"at most {most}x, none lost",
        p99 <= most * reference and not run.lost,
    )
    return p99


def main() -> None:
    with installation("PostgreSQL") as wardcast:
        wardcast("simulate", "cohort.csv")
        wardcast("import", "cohort.csv")
        with wardcast.serving("--no-worker") as first, wardcast.serving("--no-worker") as second:
            run = _Run([first.url, second.url], admin_token(wardcast.database_url))
            gc.disable()  # a pause in this client would count against the service
            uvloop.run(asyncio.wait_for(_measure(wardcast, run), 900))


if __name__ == "__main__":
    main()
