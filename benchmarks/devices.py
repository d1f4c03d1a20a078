"""Tablets and stations that make the same requests, as often, as the pages in `app/web/static/js`."""

import asyncio
import json
import random
import time
from collections import Counter, defaultdict
from collections.abc import Awaitable, Callable
from typing import Any, ClassVar

from websockets.asyncio.client import connect

_CHECK_IN = ("/v1/me", "/v1/wards", "/v1/model")
_VOCABULARY = "/v1/vocabulary?include_retired=true"
_rng = random.Random(0)


class Device:
    """A browser with a login cookie, and connections that it keeps alive. Any refusal ends the run."""

    requests: ClassVar[Counter[str]] = Counter()

    def __init__(self, url: str, ward: str) -> None:
        self.ward, self._address = ward, url.removeprefix("http://")
        self._idle: list[tuple[asyncio.StreamReader, asyncio.StreamWriter, float]] = []
        self._cookie = self._csrf = ""

    async def log_in(self, token: str) -> None:
        self._csrf = (await self.call("/auth/login", {"token": token}))["csrf_token"]

    async def call(self, path: str, body: object = None) -> Any:
        self.requests[path.partition("?")[0].rpartition("/")[2].rstrip("0123456789")] += 1
        content = "" if body is None else json.dumps(body)
        lines = [
            f"{'GET' if body is None else 'POST'} {path} HTTP/1.1",
            f"Host: {self._address}",
            f"Cookie: {self._cookie}",
            f"X-CSRF-Token: {self._csrf}",
            "X-Wardcast-Background: 1" if body is None else "Content-Type: application/json",
            f"Content-Length: {len(content)}",
        ]
        reader, writer = await self._connection()
        writer.write("\r\n".join([*lines, "", content]).encode())
        status, *rest = (await reader.readuntil(b"\r\n\r\n")).decode().strip().split("\r\n")
        headers = dict(line.split(": ", 1) for line in rest)
        answer = await reader.readexactly(int(headers.get("content-length", 0)))
        self._idle.append((reader, writer, time.monotonic()))
        if not status.startswith("HTTP/1.1 2"):
            raise RuntimeError(f"{path} answered {status}: {answer!r}")
        self._cookie = headers.get("set-cookie", self._cookie).partition(";")[0]
        # Boards are large, and nothing here looks at one.
        return json.loads(answer) if answer and not path.endswith("/board") else None

    async def together(self, *paths: str) -> None:
        await asyncio.gather(*map(self.call, paths))

    async def check_in(self) -> None:
        await self.call("/auth/status")
        await self.together(*_CHECK_IN)

    async def _connection(self) -> tuple[asyncio.StreamReader, asyncio.StreamWriter]:
        while self._idle:
            reader, writer, since = self._idle.pop()
            if time.monotonic() - since < 60:  # the server closes it soon after
                return reader, writer
            writer.close()
        host, _, port = self._address.partition(":")
        return await asyncio.open_connection(host, int(port))


async def _every(seconds: float, step: Callable[[], Awaitable[object]]) -> None:
    """Devices were switched on at different times."""
    await asyncio.sleep(_rng.uniform(0, seconds))
    while True:
        await step()
        await asyncio.sleep(seconds)


class Tablet(Device):
    """The recorder, on a unit whose vocabulary has context."""

    async def start(self, patient: str, **fields: str) -> None:
        session = await self.call("/v1/sessions", {"patient_id": patient, "ward": self.ward, **fields})
        self._patient, self._since = f"/v1/patients/{patient}", session["started_at"]
        self.path = f"/v1/sessions/{session['id']}"
        self._read_at, self._listed, self._alert = time.monotonic() - _rng.uniform(0, 120), 0, None

    async def record(self) -> Any:
        answer = await self.call(f"{self.path}/onsets", {"id": str(time.time_ns()), "behavior": "SIB"})
        self._listed, self._alert = answer["revision"], answer["alert"]
        return answer

    async def run(self) -> None:
        await asyncio.gather(
            _every(3, self._beat),
            _every(60, lambda: self.together(self._patient, f"{self._patient}/buttons")),
            _every(300, self._read_vocabulary),
            _every(300, self.check_in),
        )

    async def _beat(self) -> None:
        answer = await self.call(f"{self.path}/heartbeat", {})
        if self._alert and not answer["alert"]:
            await self.call(f"/v1/alerts/{self._alert['id']}")
            self._listed = -1
        self._alert = answer["alert"]
        if time.monotonic() - self._read_at > (120 if answer["revision"] == self._listed else 20):
            self._read_at, self._listed = time.monotonic(), answer["revision"]
            await self.call(f"{self.path}/onsets")
            queries = "kind=state&current=true", f"kind=cue&kind=state&kind=response&from={self._since}"
            await self.together(*(f"{self._patient}/context?{query}" for query in queries))

    async def _read_vocabulary(self) -> None:
        await self.call(_VOCABULARY)
        await self.call("/v1/buttons")


class Station(Device):
    """The board, with its sound on."""

    def __init__(self, url: str, ward: str) -> None:
        super().__init__(url, ward)
        self.heard: dict[str, float] = {}  # when each alert's raising was
        self.faults = 0  # gaps in `seq`, messages of not being live, and alerts of silence
        self.ready = asyncio.Event()
        self._last_onsets: defaultdict[str, str | None] = defaultdict(lambda: None)
        self._has_news, self._read_at = False, time.monotonic() - _rng.uniform(0, 5)

    async def listen(self) -> None:
        address, cookie = f"ws://{self._address}/v1/wards/{self.ward}/stream", {"Cookie": self._cookie}
        async with connect(address, additional_headers=cookie, proxy=None) as socket:
            await socket.send("{}")
            seq = json.loads(await socket.recv())["seq"]
            self.ready.set()
            async for text in socket:
                now, message = time.perf_counter(), json.loads(text)
                self.faults += message["type"] == "unavailable"
                if message["type"] == "forecast":
                    session, last_onset = message["session_id"], message["forecast"]["last_onset_at"]
                    self._has_news |= self._last_onsets[session] != last_onset
                    self._last_onsets[session] = last_onset
                elif "seq" in message:
                    self.faults += message["seq"] != seq + 1 or message["alert"]["kind"] == "unobserved"
                    seq = message["seq"]
                    if message["type"] == "alert.raised":
                        self.heard[message["alert"]["id"]] = now

    async def run(self) -> None:
        await asyncio.gather(
            _every(0.25, self._read_board),
            _every(
                9,
                lambda: self.call(
                    f"/v1/wards/{self.ward}/listening", {"id": str(id(self)), "can_sound": True}
                ),
            ),
            _every(10, self.check_in),
            _every(60, lambda: self.call(_VOCABULARY)),
        )

    async def _read_board(self) -> None:
        if time.monotonic() - self._read_at > (1 if self._has_news else 5):
            self._has_news, self._read_at = False, time.monotonic()
            await self.call(f"/v1/wards/{self.ward}/board")
