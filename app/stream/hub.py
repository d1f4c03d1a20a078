"""Fans the database's news out to this replica's subscribers."""

import asyncio
import json
import logging
import time
from collections import defaultdict
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager, contextmanager, suppress
from datetime import datetime
from functools import partial
from typing import Any, TypeVar

from app.access.caller import Caller
from app.access.logins import still_valid
from app.alerts import events
from app.background import log_failure
from app.clock import rfc3339, to_ms
from app.errors import Unavailable
from app.services import Services
from app.stream.forecast_feed import ForecastFeed, WardNews
from app.stream.subscriber import Subscriber

_log = logging.getLogger(__name__)
_Result = TypeVar("_Result")

UNAUTHENTICATED, FORBIDDEN = 4401, 4403
_POLL_S = 0.5
_HEARTBEAT_S = 2
_GIVE_WAY_S = 1  # in all, for one round of forecasts
_EVENTS_PER_READ = 500


class Hub:
    def __init__(self, services: Services) -> None:
        self._services = services
        self._subscribers: defaultdict[str, set[Subscriber]] = defaultdict(set)
        self._feed = ForecastFeed(services)
        self._resend: defaultdict[str, set[str]] = defaultdict(set)
        self._new_events = asyncio.Event()
        self._failing: set[str] = set()
        # One thread for each pump, so that neither busy routes nor slow forecasts hold an alert back.
        self._threads = ThreadPoolExecutor(3, thread_name_prefix="stream")

    @property
    def subscribers(self) -> list[Subscriber]:
        return [subscriber for ward in self._subscribers.values() for subscriber in ward]

    @property
    def subscriber_count(self) -> int:
        """Safe to read from any thread."""
        return sum(map(len, list(self._subscribers.values())))

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        loop = asyncio.get_running_loop()
        self._services.wake_stream = lambda: loop.call_soon_threadsafe(self._new_events.set)
        pumps = [
            asyncio.create_task(self._repeat("events", self._push_events, _POLL_S, self._new_events)),
            asyncio.create_task(self._repeat("forecasts", self._push_forecasts, _POLL_S, asyncio.Event())),
            asyncio.create_task(
                self._repeat("heartbeat", self._push_heartbeat, _HEARTBEAT_S, asyncio.Event())
            ),
        ]
        try:
            yield
        finally:
            self._services.wake_stream = lambda: None
            for pump in pumps:
                pump.cancel()
            await asyncio.wait(pumps)
            await asyncio.to_thread(self._threads.shutdown)

    @contextmanager
    def subscription(
        self, caller: Caller, ward: str, seq: int, session_ids: Iterable[str]
    ) -> Iterator[Subscriber]:
        """Everything after a snapshot at `seq` that showed these sessions."""
        subscriber = Subscriber(caller, ward, seq)
        self._subscribers[ward].add(subscriber)
        self._resend[ward].update(session_ids)
        self._new_events.set()
        if trouble := self._services.db.writes.trouble:  # or the snapshot would read as live
            self._tell_unavailable(trouble)
        try:
            yield subscriber
        finally:
            self._services.metrics.slow_subscribers.inc(subscriber.too_slow)
            self._subscribers[ward].discard(subscriber)
            if not self._subscribers[ward]:
                del self._subscribers[ward]
                self._resend.pop(ward, None)

    async def _repeat(
        self, name: str, step: Callable[[], Awaitable[None]], every_s: float, wake: asyncio.Event
    ) -> None:
        while True:
            with suppress(TimeoutError):
                async with asyncio.timeout(every_s):
                    await wake.wait()
            wake.clear()
            try:
                if self._subscribers:
                    await step()
                self._failing.discard(name)
            except Exception as error:
                if name not in self._failing:
                    log_failure(_log, f"cannot push {name}", error)
                self._failing.add(name)
                self._tell_unavailable(
                    "the database is unavailable" if isinstance(error, Unavailable) else "a fault"
                )

    async def _off_loop(self, work: Callable[..., _Result], *arguments: object) -> _Result:
        return await asyncio.get_running_loop().run_in_executor(self._threads, work, *arguments)

    async def _push_events(self) -> None:
        cursors = {ward: min(s.seq for s in members) for ward, members in self._subscribers.items()}
        for ward, found in (await self._off_loop(self._read_events, cursors)).items():
            for event in found:
                message = json.dumps(event)
                for subscriber in self._subscribers.get(ward, ()):
                    subscriber.offer_event(event["seq"], message)
                happened_at = to_ms(datetime.fromisoformat(event["at"]))
                self._services.metrics.observe_lag("stream", self._services.db.clock() - happened_at)
            if len(found) == _EVENTS_PER_READ:
                self._new_events.set()

    def _read_events(self, cursors: dict[str, int]) -> dict[str, list[dict[str, Any]]]:
        # No snapshot is needed: events only ever follow on, in the order of their commits.
        with self._services.db.read_once() as tx:
            latest = events.latest_seqs(tx)
            behind = {ward: seq for ward, seq in cursors.items() if latest.get(ward, 0) > seq}
            return {
                ward: events.messages_after(tx, ward, seq, _EVENTS_PER_READ) for ward, seq in behind.items()
            }

    async def _push_forecasts(self) -> None:
        # Whoever subscribes during the read has a newer snapshot than these messages.
        audiences = {ward: list(members) for ward, members in self._subscribers.items()}
        resend = {ward: self._resend.pop(ward, ()) for ward in audiences}
        give_way = partial(self._give_way, time.monotonic() + _GIVE_WAY_S)
        found = await self._off_loop(self._read_news, resend, give_way)
        started = time.monotonic()
        for turn, (ward, news) in enumerate(found.items()):
            # Wards take turns, because an alert that meets all their forecasts at once is late.
            await asyncio.sleep(started + turn * _POLL_S / len(found) - time.monotonic())
            for topic, message in await self._off_loop(news.messages, give_way):
                for subscriber in audiences[ward]:
                    subscriber.offer_newest(topic, message)

    def _read_news(
        self, resend: Mapping[str, Iterable[str]], give_way: Callable[[], None]
    ) -> dict[str, WardNews]:
        give_way()
        return self._feed.news(resend)

    def _give_way(self, until: float) -> None:
        """Any write may be raising an alert, and threads that run together slow each other down."""
        self._services.db.wait_for_lull(until - time.monotonic())

    async def _push_heartbeat(self) -> None:
        """A heartbeat vouches for the whole path, so none is sent while any part of it is failing."""
        audience = self.subscribers
        now, valid = await self._off_loop(self._check_access, {subscriber.caller for subscriber in audience})
        for subscriber in audience:
            if subscriber.caller not in valid:
                subscriber.drop(UNAUTHENTICATED, "the login has ended or the token was revoked")
            elif not valid[subscriber.caller].may_see(subscriber.ward):
                subscriber.drop(FORBIDDEN, "access to this ward was removed")
        if trouble := self._services.db.writes.trouble:
            self._tell_unavailable(trouble)
        elif not self._services.loops["deadlines"].healthy:
            self._tell_unavailable("alerts are not being judged")
        elif not self._failing - {"heartbeat"}:
            self._tell_everyone({"type": "heartbeat", "server_time": rfc3339(now)})

    def _check_access(self, callers: set[Caller]) -> tuple[int, dict[Caller, Caller]]:
        with self._services.db.read() as tx:
            return tx.now, still_valid(tx, callers)

    def _tell_unavailable(self, cause: str) -> None:
        self._tell_everyone({"type": "unavailable", "detail": f"Not live: {cause}."})

    def _tell_everyone(self, status: dict[str, str]) -> None:
        message = json.dumps(status)
        for subscriber in self.subscribers:
            subscriber.offer_newest("status", message)
