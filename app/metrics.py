"""What one replica counts and times. No label holds anything that a client chose."""

import logging
import time
from http import HTTPMethod
from typing import Literal

from prometheus_client import CollectorRegistry, Counter, Histogram, ProcessCollector
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.clock import SECOND

_log = logging.getLogger(__name__)
_INGEST_ROUTES = ("/v1/sessions/{id}/onsets", "/v1/sessions/{id}/onsets/batch")
_LATENCIES = (0.002, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10)


class Metrics:
    def __init__(self) -> None:
        self.registry = registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        self._requests = Counter(
            "wardcast_http_requests", "Answered requests.", ["method", "route", "status"], registry=registry
        )
        self._ingest = Histogram(
            "wardcast_ingest_seconds",
            "From the arrival of an episode or a batch to its answer, commit included.",
            buckets=_LATENCIES,
            registry=registry,
        )
        self._lag = Histogram(
            "wardcast_delivery_lag_seconds",
            "From an alert event to its handover to subscribers, or its acceptance by a webhook.",
            ["channel"],
            buckets=(*_LATENCIES, 30, 60, 300, 3600),
            registry=registry,
        )
        self.webhook_attempts = Counter(
            "wardcast_webhook_attempts", "Attempts to send a message.", ["outcome"], registry=registry
        )
        self.slow_subscribers = Counter(
            "wardcast_slow_subscribers", "Subscribers dropped for not reading.", registry=registry
        )
        # A series that first appears with its first event has no rate to alert on.
        for channel in ("stream", "webhook"):
            self._lag.labels(channel)
        for outcome in ("delivered", "failed"):
            self.webhook_attempts.labels(outcome)

    def observe_lag(self, channel: Literal["stream", "webhook"], milliseconds: int) -> None:
        self._lag.labels(channel).observe(max(milliseconds, 0) / SECOND)

    def observe_request(self, method: str, route: str, status: int, seconds: float) -> None:
        self._requests.labels(method, route, status).inc()
        if method == "POST" and route in _INGEST_ROUTES and status < 300:
            self._ingest.observe(seconds)


class Measure:
    """Counts each request under its route's template, because its path holds ids."""

    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self._app = app
        self._metrics = metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        started, status = time.perf_counter(), 500

        async def note_status(message: Message) -> None:
            nonlocal status
            status = message.get("status", status)
            await send(message)

        try:
            await self._app(scope, receive, note_status)
        finally:
            method = scope["method"] if scope["method"] in HTTPMethod.__members__ else "other"
            route = getattr(scope.get("route"), "path_format", "other")
            self._metrics.observe_request(method, route, status, time.perf_counter() - started)
            if status == 500:
                _log.error("%s %s failed", method, route)
