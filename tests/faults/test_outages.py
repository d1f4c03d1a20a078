"""While the database is away, writes are refused and subscribers are told. Then all recovers by itself."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import pytest
from sqlalchemy import exc, make_url, text
from websockets.exceptions import ConnectionClosed

from app.db import Database
from app.sqlite import driver
from tests.faults.proxy import Proxy
from tests.support.metrics import scrape
from tests.support.waiting import wait_for
from tests.support.ward import Ward, ok, refusal


@pytest.fixture(params=["postgres stopped", "postgres hanging", "sqlite locked"])
def database_and_outage(request, sqlite_url):
    if request.param == "sqlite locked":
        yield sqlite_url, locked(make_url(sqlite_url).database)
        return
    postgres = request.getfixturevalue("postgres")
    url = postgres.new_database()
    if request.param == "postgres stopped":
        yield url, between(postgres.stop, postgres.start)
        return
    with Proxy(postgres.port) as proxy:
        yield str(make_url(url).set(port=proxy.port)), between(proxy.forwarding.clear, proxy.forwarding.set)


@contextmanager
def between(begin, end):
    begin()
    try:
        yield
    finally:
        end()


@contextmanager
def locked(path):
    with closing(driver.connect(path, timeout=60)) as other_program:
        other_program.execute("BEGIN EXCLUSIVE")
        yield


@pytest.mark.slow
def test_an_outage_is_refused_announced_and_recovered_from(database_and_outage):
    url, outage = database_and_outage
    with closing(Ward(url)) as ward:
        ward.record_burst("P01")
        stream = ward.subscribe()
        stream.until("heartbeat")
        ward.start("P02")
        episodes = [ward.episode(seconds_ago) for seconds_ago in range(30)]

        def post(episode):
            return ward.api.post(f"{ward.path('P02')}/onsets", json=episode, timeout=20)

        with outage, ThreadPoolExecutor(len(episodes)) as tablets:
            refused = list(tablets.map(post, episodes))
            for response in refused:
                assert "the database is unavailable" in refusal(response, 503)
                assert response.headers["retry-after"] == "2"
            assert stream.until("unavailable")["detail"].startswith("Not live")
            assert ok(ward.api.get("/readyz"), 503)["checks"]["database"] is False
            assert scrape(ward.api)["wardcast_database_up"] == 0
            ok(ward.api.get("/healthz"))
            if ward.db.is_postgres:
                with pytest.raises(ConnectionClosed) as latecomer:
                    ward.subscribe().receive()
                assert latecomer.value.rcvd.code == 1013
            else:  # a lock keeps no reader out under WAL
                latecomer = ward.subscribe()
                assert [latecomer.receive()["type"] for _ in range(2)] == ["snapshot", "unavailable"]
            ward.clock.now += 120_000
        print(f"slowest of {len(refused)} refusals: {max(r.elapsed for r in refused).total_seconds():.2f} s")

        wait_for(lambda: ward.api.get("/readyz").is_success)
        stream.until(lambda message: message["type"] == "alert.escalated")
        stream.until("heartbeat")
        assert [post(episode).status_code for episode in episodes] == [201] * len(episodes)
        stream.until(lambda message: message.get("reason") == "contact_resumed")


def test_the_first_write_after_a_restart_of_postgres_succeeds(postgres):
    with closing(Database(postgres.new_database())) as db:
        with db.write() as tx:
            tx.execute(text("CREATE TABLE marks (mark int)"))
        postgres.stop()
        postgres.start()
        with db.write() as tx:
            assert tx.execute(text("INSERT INTO marks VALUES (1)")).rowcount == 1


def test_a_long_statement_is_not_taken_for_a_hang(postgres):
    with closing(Database(postgres.new_database())) as db, db.write() as tx:
        assert tx.scalar(text("SELECT 'done' FROM pg_sleep(4)")) == "done"


def test_a_faulty_statement_is_not_taken_for_an_outage(database_url):
    too_many_columns = text(f"SELECT {', '.join('1' * 3000)}")
    with closing(Database(database_url)) as db, pytest.raises(exc.OperationalError), db.read() as tx:
        tx.execute(too_many_columns)
