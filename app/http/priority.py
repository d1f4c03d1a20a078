"""Lets an entry go before the requests that devices repeat, as threads that run together slow each other.

Every wait is bounded, so nothing that hangs can hold the others for long.
"""

import asyncio
from collections.abc import Awaitable
from contextlib import suppress

from starlette.types import ASGIApp, Receive, Scope, Send

_ENTRIES = ("/onsets", "/help", "/context")
_BACKGROUND = b"x-wardcast-background"
_GIVE_WAY_S = 0.05
_WAIT_FOR_TURN_S = 1


class Priority:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app
        self._entries = 0
        self._no_entries = asyncio.Event()
        self._turn_to_poll = asyncio.Lock()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        method = scope.get("method")
        if method == "POST" and scope["path"].endswith(_ENTRIES):
            await self._first(scope, receive, send)
        elif method == "POST" and scope["path"].endswith("/heartbeat"):
            await self._after_entries(scope, receive, send)
        elif method == "GET" and any(name == _BACKGROUND for name, _ in scope["headers"]):
            await self._in_turn(scope, receive, send)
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

    async def _after_entries(self, scope: Scope, receive: Receive, send: Send) -> None:
        if self._entries:
            await _within(_GIVE_WAY_S, self._no_entries.wait())
        await self._app(scope, receive, send)

    async def _in_turn(self, scope: Scope, receive: Receive, send: Send) -> None:
        has_turn = await _within(_WAIT_FOR_TURN_S, self._turn_to_poll.acquire())
        try:
            await self._after_entries(scope, receive, send)
        finally:
            if has_turn:
                self._turn_to_poll.release()


async def _within(seconds: float, wait: Awaitable[bool]) -> bool:
    with suppress(TimeoutError):
        async with asyncio.timeout(seconds):
            return await wait
    return False
