"""Whether staff can be reached, for Prometheus."""

from collections.abc import Iterator
from typing import get_args

from prometheus_client.core import GaugeMetricFamily, Metric

from app.db import Transaction
from app.delivery import store
from app.delivery.schemas import Status
from app.delivery.tables import destinations
from app.delivery.watched import coverage


def reach(tx: Transaction) -> Iterator[Metric]:
    wards = coverage(tx)
    yield GaugeMetricFamily(
        "wardcast_unwatched_wards",
        "Wards with an open session on which a sounding alert would reach nobody.",
        sum(ward.open_sessions > 0 and not ward.watched for ward in wards),
    )
    phones = sum(ward.phones for ward in wards)
    yield GaugeMetricFamily(
        "wardcast_phones_on_duty", "Working phones, once for each of their wards.", phones
    )
    statuses = [
        store.status_of(row) for row in tx.execute(store.DESCRIBED.where(destinations.c.kind == "channel"))
    ]
    channels = GaugeMetricFamily("wardcast_channels", "Channels in each status.", labels=["status"])
    for status in get_args(Status):
        channels.add_metric([status], statuses.count(status))
    yield channels
