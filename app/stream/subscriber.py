"""One client's outbox. Filling it never waits, so a slow client delays nobody."""

import asyncio
from collections import deque
from collections.abc import Hashable

from app.access.caller import Caller

TRY_AGAIN = 1013
_MOST_WAITING_EVENTS = 2000


class Subscriber:
    def __init__(self, caller: Caller, ward: str, seq: int) -> None:
        self.caller = caller
        self.ward = ward
        self.seq = seq
        self.too_slow = False
        self.dropped: asyncio.Future[tuple[int, str]] = asyncio.get_running_loop().create_future()
        self._events: deque[str] = deque()
        self._newest: dict[Hashable, str] = {}
        self._ready = asyncio.Event()

    def offer_event(self, seq: int, message: str) -> None:
        if seq != self.seq + 1:
            return
        if len(self._events) >= _MOST_WAITING_EVENTS:
            self.drop_as_too_slow()
            return
        self.seq = seq
        self._events.append(message)
        self._ready.set()

    def offer_newest(self, topic: Hashable, message: str) -> None:
        """Replaces an unsent message on the same topic."""
        self._newest[topic] = message
        self._ready.set()

    def drop(self, code: int, reason: str) -> None:
        if not self.dropped.done():
            self.dropped.set_result((code, reason))

    def drop_as_too_slow(self) -> None:
        self.too_slow = True
        self.drop(TRY_AGAIN, "too slow: reconnect with `since`")

    async def next_message(self) -> str:
        """Alert events go before everything else."""
        while not self._events and not self._newest:
            self._ready.clear()
            await self._ready.wait()
        return self._events.popleft() if self._events else self._newest.pop(next(iter(self._newest)))
