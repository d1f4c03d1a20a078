from concurrent.futures import ThreadPoolExecutor

import pytest
from websockets.exceptions import ConnectionClosed

from tests.support.ward import ok


def closing(stream):
    with pytest.raises(ConnectionClosed) as closed:
        stream.until("nothing")
    return closed.value.rcvd.code, closed.value.rcvd.reason


def test_a_snapshot_comes_first_and_live_events_follow_its_seq(ward):
    standing = ward.record("P01")["alert"]
    stream = ward.subscribe()
    snapshot = stream.receive()
    assert (snapshot["type"], snapshot["seq"], snapshot["alerts"]) == ("snapshot", 1, [standing])
    assert snapshot["sessions"][0]["forecast"] == ward.forecast("P01")

    raised = ward.record_burst("P02")
    event = stream.next_event()
    assert (event["type"], event["seq"], event["alert"]) == ("alert.raised", 2, raised)
    assert "replayed" not in event


def test_resuming_replays_what_was_missed_before_the_snapshot(ward):
    for patient in ("P01", "P02", "P03"):
        ward.record(patient)
    stream = ward.subscribe(since=1)
    first = [stream.receive() for _ in range(3)]
    assert [(m["type"], m["seq"], m.get("replayed")) for m in first] == [
        ("alert.raised", 2, True),
        ("alert.raised", 3, True),
        ("snapshot", 3, None),
    ]
    assert ward.subscribe(since=99).receive()["seq"] == 3


def test_live_events_never_move_the_cursor_past_missed_ones(ward):
    def churn(writer):
        for number in range(8):
            ward.record(f"P{writer}-{number}")
            ward.end(f"P{writer}-{number}")

    seen = []
    with ThreadPoolExecutor(3) as pool:
        writers = [pool.submit(churn, writer) for writer in range(3)]
        while len(seen) < 48:
            stream = ward.subscribe(since=len(seen))
            seen += [stream.next_event()["seq"] for _ in range(6)]
        for writer in writers:
            writer.result()
    assert seen == list(range(1, 49))


def test_an_onset_posted_to_one_replica_reaches_a_subscriber_on_another(ward):
    stream = ward.subscribe(url=ward.add_replica().url)
    stream.until("snapshot")
    answer = ward.record()
    heard = {}
    # The two travel separately, in either order.
    while "alert" not in heard or not heard.get("forecast", {}).get("onsets"):
        message = stream.until(lambda message: message["type"] in ("alert.raised", "forecast"))
        heard |= {part: message[part] for part in ("alert", "forecast") if part in message}
    assert heard == {"alert": answer["alert"], "forecast": answer["forecast"]}


def test_another_replica_pushes_the_same_forecast_after_every_kind_of_change(ward):
    ward.record(seconds_ago=300)
    stream, path = ward.subscribe(url=ward.add_replica().url), f"{ward.path()}/onsets"
    for method, address, body in [
        ("POST", path, ward.episode(200)),
        ("POST", path, ward.episode(150, id="held", ongoing=True)),
        ("PATCH", f"{path}/held", {"ended_at": ward.time(-100)}),
        ("POST", f"{path}/batch", {"onsets": [ward.episode(ago) for ago in (120, 50, 40)]}),
        ("POST", path, ward.episode(250)),
        ("DELETE", f"{path}/held", None),
    ]:
        expected = ok(ward.api.request(method, address, json=body))["forecast"]
        stream.until(lambda message, expected=expected: message.get("forecast") == expected)


def test_each_ward_counts_its_own_events(ward):
    east = ward.subscribe("east", token=ward.token("viewer", ["east"]))
    east.until("snapshot")
    ward.record("P01")
    ward.start("P02", ward="east")
    ward.record("P02")
    event = east.next_event()
    assert (event["seq"], event["alert"]["patient_id"]) == (1, "P02")


def test_forecasts_decay_go_stale_and_end_without_any_onset(ward):
    first = ward.record()["forecast"]
    stream = ward.subscribe()
    ward.advance(seconds=90, heartbeats=False)
    later = stream.until(lambda m: m["type"] == "forecast" and m["forecast"]["stale"])
    assert later["forecast"]["intensity_per_min"]["median"] < first["intensity_per_min"]["median"]
    assert "seq" not in later
    ward.end()
    assert stream.until(lambda m: m["type"] == "session" and m["session"]["ended_at"])
    assert stream.until("heartbeat")["server_time"] == ward.time()


def test_forecasts_give_way_to_a_write_but_not_for_ever(ward):
    ward.record()
    stream = ward.subscribe()
    stream.until("forecast")
    with ward.db.write():
        ward.clock.now += 10_000
        assert stream.until("forecast")["forecast"]["at"] == ward.time()


def test_a_bad_hello_gets_no_data_and_is_told_why(ward):
    for hello, code, cause in [
        ({"token": None}, 4401, "token"),
        ({"token": "wc_wrong"}, 4401, "unknown"),
        ({"token": ward.token("viewer", ["east"])}, 4403, "ward"),
        ({"since": -1}, 4422, "since"),
        ({"ward": "nowhere"}, 4404, "no ward"),
    ]:
        with pytest.raises(ConnectionClosed) as closed:
            ward.subscribe(**hello).receive()
        assert closed.value.rcvd.code == code
        assert cause in closed.value.rcvd.reason


def test_revoking_a_token_closes_its_stream_on_any_replica(ward):
    token = ok(ward.api.post("/v1/admin/tokens", json={"name": "wall", "role": "viewer"}), 201)
    stream = ward.subscribe(token=token["token"], url=ward.add_replica().url)
    stream.until("snapshot")
    ok(ward.api.delete(f"/v1/admin/tokens/{token['id']}"))
    assert closing(stream)[0] == 4401
