"""The present state of the replica and of the database, read at each scrape."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import get_args

from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector
from sqlalchemy import func, select

from app.clock import SECOND
from app.db import Transaction
from app.delivery import store as delivery
from app.delivery.schemas import Status
from app.delivery.tables import destinations
from app.delivery.watched import coverage
from app.errors import Unavailable
from app.jobs.queue import workers_alive
from app.jobs.tables import jobs
from app.models.registry import active_model_id, get_model
from app.operations import chores
from app.operations.doctor.storage import free_bytes
from app.services import Services
from app.sessions.tables import sessions
from app.stream.hub import Hub
from app.timekeeping.tables import pulse
from app.webhooks import endpoints


class Gauges(Collector):
    def __init__(self, services: Services, hub: Hub) -> None:
        self._services = services
        self._hub = hub

    def collect(self) -> Iterator[Metric]:
        healthy = {name: loop.healthy for name, loop in self._services.loops.items()}
        yield _labelled("loop_healthy", "Whether a background loop has succeeded lately.", "loop", healthy)
        yield _gauge("subscribers", "Open streams on this replica.", self._hub.subscriber_count)
        if (free := free_bytes(self._services.db)) is not None:
            yield _gauge("disk_free_bytes", "Free space on the disk of the SQLite database.", free)
        try:
            with self._services.db.read() as tx:
                stored = [*_queues(tx), *_liveness(tx), *_reach(tx), *_backups(tx)]
        except Unavailable:
            stored = []
        up = bool(stored) and not self._services.db.writes.trouble
        yield _gauge("database_up", "Whether the database answered this scrape, and takes writes.", up)
        yield from stored


def _queues(tx: Transaction) -> Iterator[Metric]:
    hooks = endpoints.find(tx)
    unfinished = Counter(tx.execute(select(jobs.c.state).where(jobs.c.finished_at.is_(None))).scalars())
    depths = {"jobs": unfinished["queued"], "webhooks": sum(hook.pending for hook in hooks)}
    yield _labelled("queue_depth", "Jobs and deliveries that are waiting.", "queue", depths)
    yield _gauge("jobs_running", "Jobs that a worker has taken.", unfinished["running"])
    yield _by_status("webhooks", [hook.status for hook in hooks])


def _reach(tx: Transaction) -> Iterator[Metric]:
    wards = coverage(tx)
    yield _gauge(
        "unwatched_wards",
        "Wards with an open session on which a sounding alert would reach nobody.",
        sum(ward.open_sessions > 0 and not ward.watched for ward in wards),
    )
    phones = sum(ward.phones for ward in wards)
    yield _gauge("phones_on_duty", "Working phones, once for each of their wards.", phones)
    channels = tx.execute(delivery.DESCRIBED.where(destinations.c.kind == "channel"))
    yield _by_status("channels", [delivery.status_of(channel) for channel in channels])


def _liveness(tx: Transaction) -> Iterator[Metric]:
    yield _gauge("workers_alive", "Workers seen in the last 30 seconds.", workers_alive(tx))
    earliest = tx.scalar(select(func.min(sessions.c.next_check_at)))
    overdue = 0 if earliest is None else max(tx.now - earliest, 0)
    yield _gauge("deadline_lag_seconds", "How long the oldest deadline is overdue.", overdue / SECOND)
    lead = (tx.scalar(select(pulse.c.lead)) or 0) / SECOND
    yield _gauge("clock_lead_seconds", "How far the service's time is ahead of the machine's clock.", lead)
    model = get_model(tx, active_model_id(tx))
    age: dict[str, float] = {model.source: (tx.now - model.created_at) / SECOND}
    yield _labelled("model_age_seconds", "Time since the active model was stored.", "source", age)


def _backups(tx: Transaction) -> Iterator[Metric]:
    last = chores.outcome(tx, "backup").succeeded_at
    age = math.inf if last is None else (tx.now - last) / SECOND
    yield _gauge("backup_age_seconds", "Time since the last backup, which is infinite before the first.", age)
    failed = {chore: bool(chores.outcome(tx, chore).error) for chore in get_args(chores.Chore)}
    yield _labelled("chore_failing", "Whether the last attempt at a worker's chore failed.", "chore", failed)


def _by_status(name: str, statuses: list[Status]) -> Metric:
    counts = {status: statuses.count(status) for status in get_args(Status)}
    return _labelled(name, f"{name.capitalize()} in each status.", "status", counts)


def _gauge(name: str, meaning: str, value: float) -> Metric:
    return GaugeMetricFamily(f"wardcast_{name}", meaning, value)


def _labelled(name: str, meaning: str, label: str, values: Mapping[str, float]) -> Metric:
    family = GaugeMetricFamily(f"wardcast_{name}", meaning, labels=[label])
    for label_value, value in values.items():
        family.add_metric([label_value], value)
    return family
