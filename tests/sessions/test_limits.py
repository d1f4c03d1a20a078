"""Each of the contract's limits, just under and just over. The upload limit is tested with the imports."""

import json

import pytest
from sqlalchemy import literal, select
from websockets.exceptions import ConnectionClosed

from app.sessions import store
from app.sessions.tables import episodes
from tests.support.ward import ok, refusal

MIB = 1024 * 1024
WEEK_MIN = 7 * 24 * 60


def test_request_body(ward):
    def send(content):
        return ward.api.post(
            f"{ward.path()}/onsets", content=content, headers={"Content-Type": "application/json"}
        )

    ok(send(json.dumps(ward.episode()).ljust(MIB)), 201)
    too_long = json.dumps(ward.episode(5)).ljust(MIB + 1).encode()
    assert "1 MiB" in refusal(send(too_long), 413)
    assert "1 MiB" in refusal(send(iter([too_long])), 413)
    assert ward.forecast()["onsets"] == 1


def test_websocket_message(ward):
    stream = ward.subscribe()
    stream.socket.send(" " * 16 * 1024)
    stream.until("heartbeat")
    stream.socket.send(" " * (16 * 1024 + 1))
    with pytest.raises(ConnectionClosed) as closed:
        stream.until("nothing")
    assert closed.value.rcvd.code == 1009
    assert "16384" in closed.value.rcvd.reason


def test_batch(ward):
    items = [ward.episode(seconds_ago) for seconds_ago in range(1001)]
    path = f"{ward.path()}/onsets/batch"
    assert "1,000" in refusal(ward.api.post(path, json={"onsets": items}), 413)
    assert ward.forecast()["onsets"] == 0
    assert ok(ward.api.post(path, json={"onsets": items[:1000]}))["forecast"]["onsets"] == 1000


def test_session_length(ward):
    ward.start(minutes_ago=WEEK_MIN - 1)
    ward.record(seconds_ago=-60)
    assert "7 days" in refusal(ward.api.post(f"{ward.path()}/onsets", json=ward.episode(-60.001)), 422)
    assert "7 days" in refusal(ward.api.post(f"{ward.path()}/end", json={"ended_at": ward.time(60.001)}), 422)
    ok(ward.api.post(f"{ward.path()}/end", json={"ended_at": ward.time(60)}))


def test_episodes_in_a_session(ward):
    session_id = ward.start()
    with ward.db.write() as tx:
        session = store.get(tx, session_id, lock=True)
        numbers = select(literal(1).label("n")).cte(recursive=True)
        numbers = numbers.union_all(select(numbers.c.n + 1).where(numbers.c.n < 99_999))
        rows = select(session.key, numbers.c.n.concat(""), literal("ED"), literal(session.started_at))
        tx.execute(episodes.insert().from_select(["session_key", "id", "behavior", "at"], rows))
        session.stored_episodes = 99_999
        store.save(tx, session)
    last = ward.episode()
    ok(ward.api.post(f"{ward.path()}/onsets", json=last), 201)
    assert "100,000" in refusal(ward.api.post(f"{ward.path()}/onsets", json=ward.episode()), 422)
    ok(ward.api.post(f"{ward.path()}/onsets", json=last), 200)


def test_horizons(ward):
    def ask(horizons):
        return ward.api.get(f"{ward.path()}/forecast", params={"horizon": horizons})

    allowed = [1440, 0.001, *range(1, 11)]
    assert [horizon["horizon_min"] for horizon in ok(ask(allowed))["horizons"]] == allowed
    assert "12" in refusal(ask([*allowed, 11]), 422)
    for outside in (0, -1, 1440.001, "nan", "inf"):
        assert "1,440 minutes" in refusal(ask([outside]), 422)


def test_client_clock_ahead(ward):
    ahead = ward.record(seconds_ago=-120)
    assert ahead["onset"]["at"] == ahead["forecast"]["at"] == ward.forecast()["at"] == ward.time(120)
    assert ahead["alert"]["level"] == "elevated"
    assert "2 minutes" in refusal(ward.api.post(f"{ward.path()}/onsets", json=ward.episode(-120.001)), 422)
    assert ward.end()["ended_at"] == ward.time(120)


def test_simulated_path(ward):
    for mu, capped in [(370, False), (430, True)]:
        ward.use_model("poisson", mu=mu)
        count = ward.forecast(horizon=25)["horizons"][0]["count"]
        assert count["capped"] is capped
        assert count["median"] == pytest.approx(min(25 * mu, 10_000), rel=0.01)


def test_snooze(ward):
    path = f"/v1/alerts/{ward.record_burst()['id']}/snooze"
    assert "60 minutes" in refusal(ward.api.post(path, json={"minutes": 60.01}), 422)
    assert ok(ward.api.post(path, json={"minutes": 60}))["snoozed_until"] == ward.time(minutes=60)
