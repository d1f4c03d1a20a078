"""SIGTERM drains."""

import json
from contextlib import closing
from http.client import HTTPConnection

import psutil
import pytest
from sqlalchemy import select
from websockets.exceptions import ConnectionClosed

from app.db import Database
from app.delivery.tables import deliveries
from app.jobs.tables import workers
from tests.support.commands import Wardcast, answers
from tests.support.metrics import scrape
from tests.support.served import admin_token, client
from tests.support.stream import subscribe
from tests.support.waiting import wait_for
from tests.support.ward import ok, refusal
from tests.webhooks.receiver import Receiver


@pytest.mark.slow
def test_a_stopping_replica_turns_unready_finishes_what_it_began_and_leaves_nothing(sqlite_url, tmp_path):
    wardcast = Wardcast(sqlite_url, tmp_path, WARDCAST_DRAIN_DELAY_S="3", WARDCAST_WEBHOOK_TIMEOUT_S="60")
    token = admin_token(sqlite_url)
    with (
        Receiver() as receiver,
        wardcast.serving() as server,
        client(server.url, token) as api,
        subscribe(server.url, {"token": token}) as stream,
        closing(HTTPConnection(server.url.removeprefix("http://"))) as tablet,
    ):
        wait_for(lambda: scrape(api)["wardcast_workers_alive"])
        children = psutil.Process(server.pid).children(recursive=True)
        ok(api.post("/v1/sessions", json={"id": "s1", "patient_id": "P01", "ward": "main"}))
        hook = ok(api.post("/v1/admin/webhooks", json={"ward": "main", "url": receiver.url}))
        receiver.answering.clear()
        ok(api.post(f"/v1/admin/webhooks/{hook['id']}/test"))
        receiver.wait(1)
        body = json.dumps({"id": "e1", "behavior": "SIB"}).encode()
        headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
        tablet.request(
            "POST", "/v1/sessions/s1/onsets", body[:5], headers | {"Content-Length": str(len(body))}
        )

        server.terminate()
        wait_for(lambda: not api.get("/readyz").is_success)
        assert refusal(api.get("/readyz"), 503) == "not ready: it is shutting down"
        ok(api.post("/v1/sessions/s1/heartbeat"))
        with pytest.raises(ConnectionClosed) as closed:
            stream.until("never")
        assert closed.value.rcvd.code == 1012
        assert not answers(server.url)

        tablet.send(body[5:])
        assert tablet.getresponse().status == 201
        wait_for(lambda: not all(child.is_running() for child in children))
        receiver.answering.set()
        assert server.wait(60) == 0

    wait_for(lambda: not any(is_alive(child) for child in children))
    with closing(Database(sqlite_url)) as db, db.read() as tx:
        assert tx.execute(select(deliveries.c.state)).scalars().all() == ["delivered"]
        assert tx.execute(workers.select()).all() == []


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
