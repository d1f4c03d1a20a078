"""A subscriber that stops reading delays nobody else, and memory stays flat."""

from contextlib import ExitStack, closing, suppress

import psutil
import pytest
from websockets.exceptions import ConnectionClosed

from app.alerts.tables import alert_events, ward_counters
from app.db import Database
from tests.faults.cluster import ReplicaProcess
from tests.support.commands import Wardcast
from tests.support.metrics import scrape
from tests.support.served import admin_token, client
from tests.support.stream import subscribe
from tests.support.waiting import wait_for

MIB = 2**20
STUCK = 5
ROUNDS, EVENTS_PER_ROUND, EVENT_SIZE = 50, 400, 4096


def publish(db, seqs):
    """Straight into the log, as through another replica: far more than onsets could raise in a test."""
    event = {"ward": "main", "alert_id": "a", "type": "alert.changed", "reason": "rose", "at": db.clock()}
    with db.write() as tx:
        tx.execute(
            alert_events.insert(), [event | {"seq": s, "alert": {"x": "x" * EVENT_SIZE}} for s in seqs]
        )
        tx.execute(ward_counters.delete())
        tx.execute(ward_counters.insert().values(ward="main", seq=seqs[-1]))


@pytest.mark.slow
@pytest.mark.extended
def test_subscribers_that_stop_reading_are_dropped_and_cost_the_others_nothing(sqlite_url, tmp_path):
    token, total = admin_token(sqlite_url), ROUNDS * EVENTS_PER_ROUND
    with ReplicaProcess(Wardcast(sqlite_url, tmp_path)) as replica, closing(Database(sqlite_url)) as db:
        replica.wait_until_ready()
        with ExitStack() as cleanup:
            api = cleanup.enter_context(client(replica.url, token))
            options = {"max_queue": 1, "ping_interval": None, "close_timeout": 0.1}
            *stuck, reading = [
                cleanup.enter_context(subscribe(replica.url, {"token": token}, **options))
                for _ in range(STUCK + 1)
            ]
            wait_for(lambda: scrape(api)["wardcast_subscribers"] == STUCK + 1)
            memory = [psutil.Process(replica.pid).memory_info().rss / MIB]
            for first in range(1, total, EVENTS_PER_ROUND):
                seqs = list(range(first, first + EVENTS_PER_ROUND))
                publish(db, seqs)
                # Less than the 10 s that the server gives a send, so waiting for a stuck one would show.
                received = [reading.until("alert.changed", timeout=8)["seq"] for _ in seqs]
                assert received == seqs
                memory.append(psutil.Process(replica.pid).memory_info().rss / MIB)

            metrics = scrape(api)
            assert (metrics["wardcast_slow_subscribers_total"], metrics["wardcast_subscribers"]) == (STUCK, 1)
            print(
                f"{total * EVENT_SIZE / MIB:.0f} MiB pushed; resident MiB: {[round(m) for m in memory[::5]]}"
            )
            assert max(memory) - memory[0] < 30
            assert memory[-1] - memory[ROUNDS // 2] < 5

            seen = read_until_closed(stuck[0])
            with subscribe(replica.url, {"token": token, "since": seen[-1]}) as resumed:
                while (message := resumed.receive())["type"] != "snapshot":
                    seen.append(message["seq"])
            assert seen == list(range(1, total + 1))


def read_until_closed(stream):
    seen = []
    with suppress(ConnectionClosed):
        while True:
            seen.append(stream.next_event()["seq"])
    return seen
