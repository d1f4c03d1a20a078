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
from sqlalchemy import select

from app.alerts import events
from app.alerts.policy import DEFAULT_POLICY
from app.db import Database
from app.delivery.tables import deliveries
from app.errors import Unavailable
from app.jobs.queue import get_job
from app.models.tables import models
from app.sessions.tables import episodes, sessions
from tests.faults.clients import Subscriber, Tablet, unresolved_after
from tests.faults.cluster import Killable, ReplicaProcess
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
@pytest.mark.timeout(900 + 30 * KILLS)
def test_nothing_is_lost_or_repeated_under_kills(database, tmp_path):
    url, postgres = database
    wardcast = ForkedWardcast(url, tmp_path, WARDCAST_JOB_LEASE_S="8", WARDCAST_WEBHOOK_TIMEOUT_S="2")
    with ExitStack() as cleanup:
        run = Run(wardcast, cleanup)
        run.kill_replicas(postgres)
        run.finish()

    with closing(Database(url)) as db, db.read() as tx:
        live = select(sessions.c.id, *episodes.c["id", "behavior", "at"]).join_from(episodes, sessions)
        stored = [tuple(row) for row in tx.execute(live.where(sessions.c.import_id.is_(None)))]
        logged = {ward: events.messages_after(tx, ward, 0, 10**9) for ward in WARDS}
        sent = tx.execute(deliveries.select()).all()
        job = get_job(tx, run.job_id)
        fitted = tx.execute(select(models.c.id).filter_by(source="fitted")).scalars().all()

    acknowledged = [episode for tablet in run.tablets for episode in tablet.acknowledged]
    assert sorted(stored) == sorted(acknowledged)
    for subscriber in run.subscribers:
        assert [event["seq"] for event in subscriber.events] == list(
            range(1, len(logged[subscriber.ward]) + 1)
        )
        assert subscriber.events == logged[subscriber.ward]
        assert unresolved_after(subscriber.events) == set()
    assert (job.state, job.activated, [job.model_id]) == ("succeeded", True, fitted)
    assert job.attempts >= 2
    check_webhook(run.receiver, sent, logged["main"])

    tally = sum((each.tally for each in run.tablets + run.subscribers), run.tally)
    assert tally["requests cut off"] and tally["subscriptions"] > len(run.subscribers), "no fault was felt"
    assert not [log.name for log in tmp_path.glob("*.log") if '"stack"' in log.read_text()]
    figures = {
        "episodes acknowledged": len(acknowledged),
        "alert events": sum(map(len, logged.values())),
        "job attempts": job.attempts,
        **{f"webhook messages {state}": n for state, n in Counter(row.state for row in sent).items()},
        "webhook repeats": len(run.receiver.requests) - len({r.body for r in run.receiver.requests}),
    }
    print(json.dumps({"database": url.partition(":")[0], "seed": SEED, **tally, **figures}, indent=2))


def check_webhook(receiver, sent, logged):
    """Each event arrived, unless it called for attention and was answered first."""
    assert sorted(row.seq for row in sent) == [event["seq"] for event in logged]
    arrived = {request.headers["webhook-id"] for request in receiver.requests}
    for row in sent:
        delivered = row.state == "delivered" and row.id in arrived
        assert delivered or (row.state == "cancelled" and row.calls_for_attention), row


class Run:
    """Two replicas and a worker, under the load of four tablets and four subscribers."""

    def __init__(self, wardcast, cleanup):
        self.tally = Counter()
        self._random = random.Random(SEED)
        self.receiver = cleanup.enter_context(Receiver())
        # On an empty database, so they also race to create it.
        self._replicas = [cleanup.enter_context(ReplicaProcess(wardcast)) for _ in range(2)]
        self._worker = cleanup.enter_context(Killable(wardcast, "worker"))
        self._db = cleanup.enter_context(closing(Database(wardcast.database_url)))
        for replica in self._replicas:
            replica.wait_until_ready()
        token = admin_token(wardcast.database_url)
        self._set_up(wardcast, token)

        seeds = iter(self._random.sample(range(10**6), 8))
        places = list(enumerate(WARDS * 2))
        self.tablets = [Tablet(self._replicas, token, next(seeds), f"live{n}", ward) for n, ward in places]
        self.subscribers = [Subscriber(self._replicas, token, next(seeds), ward) for _, ward in places]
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
            ok(
                api.post(
                    "/v1/admin/webhooks", json={"ward": "main", "url": self.receiver.url, "level": "elevated"}
                )
            )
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

    def finish(self):
        self._stop(self.tablets)
        self._worker_killed.result(timeout=600)
        self._wait_for(lambda: self._job().finished_at, seconds=600)
        self._wait_for(self._all_delivered)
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
        targets = {tablet: len(tablet.acknowledged) + self._random.randint(4, 16) for tablet in self.tablets}
        self._wait_for(lambda: all(len(tablet.acknowledged) >= count for tablet, count in targets.items()))

    def _all_delivered(self):
        with self._db.read() as tx:
            latest = events.latest_seqs(tx)
            pending = tx.execute(deliveries.select().filter_by(state="pending")).first()
        return not pending and all(each.seq >= latest[each.ward] for each in self.subscribers)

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
