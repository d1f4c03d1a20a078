"""Lets an entry go before the requests that devices repeat, as threads that run together slow each other.

Heartbeats run one at a time, and so do polls, so that overload cannot take every thread from the entries.
A queue that has stopped moving lets its requests through, so nothing that hangs holds the others for long.
"""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

from starlette.types import ASGIApp, Receive, Scope, Send

_ENTRIES = ("/onsets", "/help", "/context")
_BACKGROUND = b"x-wardcast-background"
_GIVE_WAY_S = 0.05
_STUCK_AFTER_S = 1


class _Queue:
    def __init__(self) -> None:
        self._place = asyncio.Semaphore(1)  # unlike a lock, it counts as taken while anyone waits
        self._served = 0

    @asynccontextmanager
    async def turn(self) -> AsyncIterator[None]:
        has_place = await self._wait()
        try:
            yield
        finally:
            if has_place:
                self._served += 1
                self._place.release()

    async def _wait(self) -> bool:
        if not self._place.locked():
            return await self._place.acquire()
        # One task throughout, which keeps its place in the line.
        waiting, served = asyncio.create_task(self._place.acquire()), None
        try:
            while not waiting.done() and served != self._served:
                served = self._served
                await asyncio.wait([waiting], timeout=_STUCK_AFTER_S)
        except asyncio.CancelledError:
            if not waiting.cancel():
                self._place.release()
            raise
        return not waiting.cancel()


class Priority:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app
        self._entries = 0
        self._no_entries = asyncio.Event()
        self._heartbeats, self._polls = _Queue(), _Queue()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        method = scope.get("method")
        if method == "POST" and scope["path"].endswith(_ENTRIES):
            await self._first(scope, receive, send)
        elif method == "POST" and scope["path"].endswith("/heartbeat"):
            await self._in_turn(self._heartbeats, scope, receive, send)
        elif method == "GET" and any(name == _BACKGROUND for name, _ in scope["headers"]):
            await self._in_turn(self._polls, scope, receive, send)
        else:
            await self._app(scope, receive, send)

    async def _first(self, scope: Scope, receive: Receive, send: Send) -> None:
        self._entries += 1
        self._no_entries.clear()
        try:
            await self._app(scope, receive, send)
        finally:
            self._entries -= 1
            if not self._entries:
                self._no_entries.set()

    async def _in_turn(self, queue: _Queue, scope: Scope, receive: Receive, send: Send) -> None:
        give_way_until = asyncio.get_running_loop().time() + _GIVE_WAY_S
        async with queue.turn():
            if self._entries:
                with suppress(TimeoutError):
                    async with asyncio.timeout_at(give_way_until):
                        await self._no_entries.wait()
            await self._app(scope, receive, send)
