"""Nothing is lost or repeated while replicas, the database and a worker are killed.

The seed fixes what the tablets send and the order of the faults, but not the instant at which each lands.
"""

import json
import os
import random
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress

import pytest

from app.alerts import events
from app.alerts.policy import DEFAULT_POLICY
from app.alerts.tables import alerts
from app.db import Database
from app.delivery.tables import deliveries
from app.errors import Unavailable
from app.jobs.queue import get_job
from tests.delivery.services import Ntfy
from tests.faults.clients import Subscriber, Tablet
from tests.faults.cluster import Killable, ReplicaProcess
from tests.faults.nursery import Nursery
from tests.faults.outcome import check_channels, check_entries, check_events, check_job, check_webhook
from tests.support.forked import ForkedWardcast
from tests.support.native_files import write_small_cohort
from tests.support.postgres import POSTGRES_EXTENDED, Postgres
from tests.support.served import admin_token, client
from tests.support.waiting import wait_for
from tests.support.ward import ok
from tests.webhooks.receiver import Receiver

KILLS = int(os.environ.get("WARDCAST_FAULT_KILLS", 4))
SEED = int(os.environ.get("WARDCAST_FAULT_SEED", 1))
WARDS = ("main", "east")
# Deadlines so short that the replicas' loops race the tablets.
POLICY = DEFAULT_POLICY.model_dump() | {
    "escalate_after_s": 0.2,
    "remind_after_s": 0.5,
    "unobserved_after_s": 1,
}


@pytest.fixture(params=POSTGRES_EXTENDED)
def database(request, sqlite_url):
    """Its URL, and its server if it has one: the test's own, with fsync on."""
    if request.param == "sqlite":
        yield sqlite_url, None
        return
    request.getfixturevalue("postgres")  # skips where there is none
    with Postgres(durable=True) as server:
        yield server.new_database(), server


@pytest.mark.slow
@pytest.mark.extended
@pytest.mark.timeout(900 + 30 * KILLS)
def test_nothing_is_lost_or_repeated_under_kills(database, tmp_path):
    url, postgres = database
    wardcast = ForkedWardcast(url, tmp_path, WARDCAST_JOB_LEASE_S="8", WARDCAST_WEBHOOK_TIMEOUT_S="2")
    with ExitStack() as cleanup:
        run = Run(wardcast, cleanup)
        run.kill_replicas(postgres)
        run.finish()

    with closing(Database(url)) as db, db.read() as tx:
        logged = {ward: events.messages_after(tx, ward, 0, 10**9) for ward in WARDS}
        figures = check_entries(tx, run.tablets) | check_events(logged, run)
        figures |= (
            check_webhook(tx, run, logged["main"]) | check_channels(tx, run, logged) | check_job(tx, run)
        )

    tally = sum((each.tally for each in run.tablets + run.subscribers), run.tally)
    assert tally["requests cut off"] and tally["subscriptions"] > len(run.subscribers), "no fault was felt"
    print(json.dumps({"database": url.partition(":")[0], "seed": SEED, **tally, **figures}, indent=2))
    for sign in ('"stack"', "deadlock"):
        assert not [log.name for log in tmp_path.glob("*.log") if sign in log.read_text()], sign


class Run:
    """Two replicas and a worker, under the load of four tablets and four subscribers."""

    def __init__(self, wardcast, cleanup):
        self.tally = Counter()
        self._random = random.Random(SEED)
        self.receiver = cleanup.enter_context(Receiver())
        self.channels = {ward: cleanup.enter_context(Ntfy()) for ward in WARDS}
        nursery = cleanup.enter_context(Nursery(wardcast))
        # On an empty database, so they also race to create it.
        self._replicas = [cleanup.enter_context(ReplicaProcess(nursery)) for _ in range(2)]
        self._worker = cleanup.enter_context(Killable(wardcast, "worker"))
        self._db = cleanup.enter_context(closing(Database(wardcast.database_url)))
        for replica in self._replicas:
            replica.wait_until_ready()
        token = admin_token(wardcast.database_url)
        self._set_up(wardcast, token)

        seeds = iter(self._random.sample(range(10**6), 8))
        rounds = enumerate([WARDS, WARDS[::-1]] * 2)
        self.tablets = [Tablet(self._replicas, token, next(seeds), f"live{n}", wards) for n, wards in rounds]
        self.subscribers = [Subscriber(self._replicas, token, next(seeds), ward) for ward in WARDS * 2]
        pool = cleanup.enter_context(ThreadPoolExecutor(9))
        self._ending = threading.Event()
        cleanup.callback(self._ending.set)
        self._worker_killed = pool.submit(self._kill_worker_in_mid_fit)
        self._running = {each: pool.submit(each.run) for each in self.tablets + self.subscribers}
        for each in self._running:
            cleanup.callback(each.stopping.set)

    def _set_up(self, wardcast, token):
        wardcast("import", write_small_cohort(wardcast.folder / "history.csv"))
        with client(self._replicas[0].url, token) as api:
            ok(api.post("/v1/admin/wards", json={"id": "east"}))
            for ward in WARDS:
                ok(api.put(f"/v1/wards/{ward}/policy", json=POLICY))
                channel = {"ward": ward, "url": self.channels[ward].url, "include_patient_id": True}
                self.channels[ward].id = ok(api.post("/v1/admin/channels", json=channel))["id"]
            hook = {"ward": "main", "url": self.receiver.url, "level": "elevated"}
            self.receiver.id = ok(api.post("/v1/admin/webhooks", json=hook))["id"]
            refresh = {"override": "activate it under load, whatever its score"}
            self.job_id = ok(api.post("/v1/admin/models/refresh", json=refresh), 202)["id"]

    def kill_replicas(self, postgres):
        """Mostly one at a time, and each third time both."""
        rounds = 0
        while self.tally["replicas killed"] < KILLS:
            self._let_traffic_flow()
            victims = self._random.sample(self._replicas, 2 if rounds % 3 == 2 else 1)
            for replica in victims:
                replica.kill()
                self.tally["replicas killed"] += 1
            for replica in victims:
                replica.start()
            for replica in victims:
                replica.wait_until_ready()
            if postgres and rounds % 6 == 1:
                self._let_traffic_flow()
                postgres.stop()
                time.sleep(self._random.uniform(0, 2))
                postgres.start()
                self.tally["database crashes"] += 1
            rounds += 1
        self._let_traffic_flow()
        self._wait_for(lambda: all(t.handovers and t.transfers and t.calls for t in self.tablets))

    def finish(self):
        self._stop(self.tablets)
        self._worker_killed.result(timeout=600)
        self._wait_for(lambda: self._job().finished_at, seconds=600)
        self._wait_for(self._all_delivered, seconds=600)
        self._stop(self.subscribers)

    def _kill_worker_in_mid_fit(self):
        while not self._ending.wait(0.1):
            with suppress(Unavailable):
                job = self._job()
                assert job.finished_at is None, "the job ended before its worker could be killed"
                if job.progress > 0:
                    self._worker.kill()
                    self.tally["workers killed"] += 1
                    self._worker.start()
                    return

    def _let_traffic_flow(self):
        def stored():
            return sum(len(tablet.acknowledged) for tablet in self.tablets)

        target = stored() + self._random.randint(4, 16)
        self._wait_for(lambda: stored() >= target)

    def _all_delivered(self):
        with self._db.read() as tx:
            latest = events.latest_seqs(tx)
            pending = tx.execute(deliveries.select().filter_by(state="pending")).first()
            escalating = tx.execute(alerts.select().filter_by(resolved_at=None, escalated_at=None)).first()
        return (
            not pending and not escalating and all(each.seq >= latest[each.ward] for each in self.subscribers)
        )

    def _job(self):
        with self._db.read() as tx:
            return get_job(tx, self.job_id)

    def _wait_for(self, condition, seconds=180):
        def holds():
            for outcome in self._running.values():
                if outcome.done():
                    outcome.result()  # raises what a client ran into
            return condition()

        wait_for(holds, seconds)

    def _stop(self, clients):
        for each in clients:
            each.stopping.set()
        for each in clients:
            self._running[each].result()
