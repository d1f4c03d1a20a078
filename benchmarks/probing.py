"""Times probes from the sending of an onset to each subscriber having its alert."""

import asyncio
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
from websockets.asyncio.client import connect

from benchmarks.harness import Client, milliseconds
from benchmarks.results import show


class Run:
    def __init__(self, urls: list[str], token: str) -> None:
        self._urls, self._token = urls, token
        self._local, self._threads = threading.local(), ThreadPoolExecutor(16)
        self._rng, self._numbers = random.Random(0), itertools.count()
        self._heard: defaultdict[str, list[float]] = defaultdict(list)
        self._audience = 0
        self.escalations: list[float] = []  # when each was heard
        self.lost = 0

    async def call(self, path: str, body: object = None) -> tuple[float, Any]:
        """When the request was sent, and its answer."""

        def send(replica: int) -> tuple[float, Any]:
            if not hasattr(self._local, "clients"):
                self._local.clients = [Client(url, self._token) for url in self._urls]
            return time.perf_counter(), self._local.clients[replica](path, body)

        return await asyncio.get_running_loop().run_in_executor(
            self._threads, send, self._rng.randrange(len(self._urls))
        )

    async def start(self, ward: str, **fields: str) -> str:
        _, session = await self.call(
            "/v1/sessions", {"patient_id": f"P{next(self._numbers)}", "ward": ward, **fields}
        )
        return f"/v1/sessions/{session['id']}"

    async def record(self, path: str) -> tuple[float, Any]:
        return await self.call(f"{path}/onsets", {"id": str(next(self._numbers)), "behavior": "SIB"})

    @asynccontextmanager
    async def subscribers(self, each_ward: int, wards: list[str]) -> AsyncIterator[None]:
        self._audience, tasks = each_ward, []
        for number, ward in itertools.product(range(each_ward), wards):
            ready = asyncio.Event()
            tasks.append(asyncio.create_task(self._listen(self._urls[number % len(self._urls)], ward, ready)))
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
                    elif event["type"] == "alert.escalated":
                        self.escalations.append(now)

    async def load(self, paths: list[str], per_second: float) -> None:
        """Poisson arrivals, which do not slow down when the service does. It runs until cancelled."""
        due = time.perf_counter()
        async with asyncio.TaskGroup() as posts:
            while True:
                due += self._rng.expovariate(per_second)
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


def report(when: str, lost: int, seconds: list[float], beside: tuple[str, float], most: float) -> float:
    middle, p99 = np.quantile(seconds, [0.5, 0.99]).tolist()
    name, reference = beside
    show(
        f"Onset to alert {when}",
        f"p99 {milliseconds(p99)}, median {milliseconds(middle)}, {lost} lost",
        f"{name} {milliseconds(reference)}",
        f"{p99 / reference:.1f}x",
        f"at most {most}x, none lost",
        p99 <= most * reference and not lost,
    )
    return p99
