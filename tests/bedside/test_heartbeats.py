"""Most heartbeats write nothing and reuse a forecast. Nothing that staff rely on may suffer from that."""

import time
from contextlib import closing

import pytest

from app.errors import Unavailable
from app.sessions import store
from app.sessions.contact import NotedContact
from tests.inference.cohorts import example
from tests.support.waiting import wait_for
from tests.support.ward import Ward, ok, refusal


def beat(ward, api=None, patient="P01"):
    return ok((api or ward.api).post(f"{ward.path(patient)}/heartbeat"))


def stored_contact(ward, patient="P01"):
    with ward.db.read() as tx:
        return store.get(tx, ward.observed[patient]).last_contact_at


def pass_time(ward, seconds):
    ward.advance(seconds=seconds, heartbeats=False)


def hold_notes_back(ward):
    ward.services.loops["heartbeats"].stop()


def elsewhere(ward):
    return ward.client(ward.admin_token, ward.add_replica().url)


def test_a_regular_heartbeat_is_noted_at_once_and_stored_with_the_others(ward):
    hold_notes_back(ward)
    began = ward.clock()
    for patient in ("P01", "P02"):
        ward.start(patient)
    for patient in ("P01", "P02"):
        pass_time(ward, 3)
        assert beat(ward, patient=patient)["session"]["last_contact_at"] == ward.time()
        assert ok(ward.api.get(ward.path(patient)))["last_contact_at"] == ward.time()
        assert stored_contact(ward, patient) == began
    ward.services.heard.store(ward.db)
    assert [stored_contact(ward, patient) - began for patient in ("P01", "P02")] == [3000, 6000]


def test_the_answer_without_a_write_is_the_answer_with_one(ward):
    hold_notes_back(ward)
    ward.record_burst()
    ok(ward.api.post(f"{ward.path()}/help", json={"id": "call"}))
    other, began = elsewhere(ward), ward.clock()
    for can_sound in (True, False):
        ok(ward.api.post("/v1/wards/main/listening", json={"id": "tab", "can_sound": can_sound}))
        assert beat(ward)["watched"] is can_sound
    pass_time(ward, 10)
    noted = beat(ward)
    assert stored_contact(ward) == began
    assert noted == beat(ward, other)
    assert stored_contact(ward) == ward.clock()
    assert (noted["alert"]["level"], noted["help"]["kind"]) == ("high", "help")


@pytest.mark.parametrize("leaving", ["stays", "restarts"])
def test_silence_is_noticed_on_time_from_a_noted_heartbeat(ward, leaving):
    ward.start()
    ward.add_replica()
    if leaving == "restarts":
        hold_notes_back(ward)
    pass_time(ward, 3)
    beat(ward)
    if leaving == "restarts":
        ward.restart()
    wait_for(lambda: stored_contact(ward) == ward.clock())
    pass_time(ward, 89.999)
    assert ward.alerts() == []
    pass_time(ward, 0.001)
    assert [alert["kind"] for alert in ward.alerts()] == ["unobserved"]
    assert not beat(ward)["forecast"]["stale"]
    assert ward.story()[-1] == ("alert.resolved", "contact_resumed")


@pytest.mark.parametrize(("limit", "every"), [(90, 3), (90, 80), (20, 3), (5, 4)])
def test_a_tablet_in_contact_is_never_silent_even_if_every_note_is_lost(ward, limit, every):
    """As when its replica is killed after each answer."""
    hold_notes_back(ward)
    ward.set_policy(unobserved_after_s=limit)
    ward.start()
    for _ in range(limit // every + 2):
        pass_time(ward, every)
        beat(ward)
        ward.services.heard = NotedContact()
        assert ward.clock() - stored_contact(ward) <= 10_000
    assert ward.events() == []


def test_a_note_outlasts_a_failed_write(ward, monkeypatch):
    def refuse():
        raise Unavailable("away")

    hold_notes_back(ward)
    ward.start()
    pass_time(ward, 3)
    beat(ward)
    with monkeypatch.context() as patch, pytest.raises(Unavailable):
        patch.setattr(ward.db, "write", refuse)
        ward.services.heard.store(ward.db)
    ward.services.heard.store(ward.db)
    assert stored_contact(ward) == ward.clock()


def test_a_locked_session_keeps_its_note_and_holds_up_no_other(postgres):
    with closing(Ward(postgres.new_database())) as ward:
        hold_notes_back(ward)
        locked, _ = ward.start("P01"), ward.start("P02")
        pass_time(ward, 3)
        beat(ward, patient="P01"), beat(ward, patient="P02")
        with ward.db.write() as tx:
            store.get(tx, locked, lock=True)
            ward.services.heard.store(ward.db)
            assert stored_contact(ward, "P01") < stored_contact(ward, "P02") == ward.clock()
        ward.services.heard.store(ward.db)
        assert stored_contact(ward, "P01") == ward.clock()


def test_a_disk_that_hangs_shows_at_the_next_heartbeat_after_six_seconds(ward):
    """Tablets beat every 3 s, so that is within 10."""
    ward.start()
    ward.services.loops["pulse"].stop()
    ward.db.writes._proved_at = time.monotonic() - 6
    assert "taking no writes" in refusal(ward.api.post(f"{ward.path()}/heartbeat"), 503)


def test_after_a_refused_write_a_heartbeat_is_stored_before_its_answer(ward):
    hold_notes_back(ward)
    ward.start()
    pass_time(ward, 3)
    ward.db.writes.note_refusal("its disk is full")
    assert "its disk is full" in beat(ward)["warning"]
    assert stored_contact(ward) == ward.clock()


def test_the_answer_the_board_and_the_feed_share_a_forecast_for_under_ten_seconds(ward):
    hold_notes_back(ward)
    first = ward.record()["forecast"]
    stream = ward.subscribe()
    pass_time(ward, 9.999)
    assert beat(ward)["forecast"] == first == stream.until("forecast")["forecast"]
    assert ok(ward.api.get("/v1/wards/main/board"))["sessions"][0]["forecast"] == first
    pass_time(ward, 0.001)
    renewed = beat(ward)["forecast"]
    assert renewed == stream.until("forecast")["forecast"] == ward.forecast()
    assert renewed["at"] == ward.time()


def test_no_forecast_is_reused_after_any_change_on_any_replica(ward):
    ward.use_posterior(example("contextual"))
    ok(ward.api.put("/v1/vocabulary/pacing", json={"kind": "cue"}))
    ward.record(seconds_ago=300, id="first")
    other, onsets, context = elsewhere(ward), f"{ward.path()}/onsets", "/v1/patients/P01/context"
    rule = {"level": "high", "measure": "p_onset", "horizon_min": 15, "raise_at": 0.99, "clear_at": 0.9}
    before = beat(ward)["forecast"]
    for method, address, body in [
        ("POST", onsets, ward.episode(100, id="held", ongoing=True)),
        ("PATCH", f"{onsets}/held", {"ended_at": ward.time(-50)}),
        ("DELETE", f"{onsets}/first", None),
        ("POST", context, {"id": "cue", "name": "pacing"}),
        ("DELETE", f"{context}/cue", None),
        ("PATCH", "/v1/admin/wards/main", {"timezone": "Asia/Tokyo"}),
        ("PUT", "/v1/wards/main/policy", {"rules": [rule]}),
        ("POST", "/v1/admin/models/published/activate", {}),
    ]:
        ok(other.request(method, address, json=body))
        shown = ok(ward.api.get("/v1/wards/main/board"))["sessions"][0]["forecast"]
        assert shown == beat(ward)["forecast"] == ok(other.get(f"{ward.path()}/forecast")) != before, address
        before = shown


def test_a_cue_from_a_fast_clock_counts_from_its_own_moment(ward):
    ward.use_posterior(example("contextual"))
    ok(ward.api.put("/v1/vocabulary/pacing", json={"kind": "cue"}))
    ward.start()
    ok(ward.api.post("/v1/patients/P01/context", json={"id": "cue", "name": "pacing", "at": ward.time(2)}))
    assert "pacing, just now" not in beat(ward)["forecast"]["drivers"]
    ward.services.loops["deadlines"].stop()
    ward.clock.now += 2000
    assert (
        "pacing, just now" in ok(ward.api.get("/v1/wards/main/board"))["sessions"][0]["forecast"]["drivers"]
    )


def test_a_forecast_is_marked_stale_on_time_however_lately_it_was_made(ward):
    ward.set_policy(unobserved_after_s=None)
    ward.start()
    for seconds, stale in ((89, False), (1, True)):
        pass_time(ward, seconds)
        assert ok(ward.api.get("/v1/wards/main/board"))["sessions"][0]["forecast"]["stale"] is stale


def test_contact_alone_is_pushed_only_with_the_next_forecast(ward):
    ward.start()
    stream = ward.subscribe()
    stream.until("forecast")
    pass_time(ward, 3)
    heard_at = beat(ward)["server_time"]
    wait_for(lambda: stored_contact(ward) == ward.clock())
    ward.start("P02")
    assert stream.until("session")["session"]["patient_id"] == "P02"
    pass_time(ward, 7)
    assert stream.until("session")["session"]["last_contact_at"] == heard_at


def test_a_heartbeat_without_a_write_is_held_to_the_same_access(ward):
    ward.start()
    beat(ward)
    outsider = ward.client(ward.token("observer", ["east"]))
    assert "ward" in refusal(outsider.post(f"{ward.path()}/heartbeat"), 403)
    token = ok(ward.api.post("/v1/admin/tokens", json={"name": "t", "role": "observer", "wards": ["main"]}))
    beat(ward, tablet := ward.client(token["token"]))
    ok(ward.api.delete(f"/v1/admin/tokens/{token['id']}"))
    assert "revoked" in refusal(tablet.post(f"{ward.path()}/heartbeat"), 401)
