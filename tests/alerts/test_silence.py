"""Silence is not calm."""

from app.sessions.history import load_cohort
from tests.support.ward import ok, refusal


def test_silence_raises_a_sounding_alert_and_a_heartbeat_resolves_it(ward):
    ward.start()
    ward.advance(seconds=89, heartbeats=False)
    assert (ward.alerts(), ward.forecast()["stale"]) == ([], False)
    ward.advance(seconds=1, heartbeats=False)
    [alert] = ward.alerts()
    assert (alert["kind"], alert["sounding"], ward.forecast()["stale"]) == ("unobserved", True, True)

    beat = ok(ward.api.post(f"{ward.path()}/heartbeat"))
    assert (beat["server_time"], beat["forecast"]["stale"]) == (ward.time(), False)
    assert ward.story() == [("alert.raised", "unobserved"), ("alert.resolved", "contact_resumed")]


def test_heartbeats_and_onsets_both_count_as_contact_and_reading_does_not(ward):
    ward.start()
    for contact in (lambda: ward.api.post(f"{ward.path()}/heartbeat"), ward.record, ward.forecast):
        ward.advance(seconds=80, heartbeats=False)
        contact()
        assert ward.alerts(kind="unobserved") == []
    ward.advance(seconds=10, heartbeats=False)
    assert len(ward.alerts(kind="unobserved")) == 1


def test_turning_the_alert_off_keeps_the_stale_mark(ward):
    ward.set_policy(unobserved_after_s=None)
    ward.start()
    ward.advance(seconds=90, heartbeats=False)
    assert ward.alerts() == []
    assert ok(ward.api.get("/v1/wards/main/board"))["sessions"][0]["forecast"]["stale"]


def abandon(ward):
    ward.start(minutes_ago=30)
    last_contact = ward.time()
    ward.clock.now += 4 * 3_600_000
    ward.settle()
    return last_contact


def test_an_abandoned_session_ends_at_its_last_contact(ward):
    last_contact = abandon(ward)
    session = ok(ward.api.get(ward.path()))
    assert (session["ended_at"], session["abandoned"]) == (last_contact, True)
    assert [session.duration for session in load_cohort(ward.db)] == [30]
    assert "ended" in refusal(ward.api.post(f"{ward.path()}/heartbeat"), 409)


def test_an_offline_tablets_upload_lands_and_extends_the_session(ward):
    abandon(ward)
    ward.record(seconds_ago=3 * 3600)
    [session] = load_cohort(ward.db)
    assert (session.duration, session.onsets.tolist()) == (90, [90])

    ended = ok(ward.api.post(f"{ward.path()}/end", json={"ended_at": ward.time(minutes=-120)}))
    assert not ended["abandoned"]
    assert load_cohort(ward.db)[0].duration == 150


def test_a_session_that_reaches_seven_days_ends(ward):
    ward.start(minutes_ago=7 * 24 * 60 - 2)
    ward.advance(minutes=3)
    [session] = load_cohort(ward.db)
    assert 7 * 24 * 60 - 1 <= session.duration <= 7 * 24 * 60


def test_uploading_a_session_from_over_a_week_ago_pages_nobody(ward):
    ward.start(minutes_ago=8 * 24 * 60)
    ward.record(seconds_ago=8 * 24 * 3600 - 600)
    ward.settle()
    assert ward.events() == []
    assert [session.duration for session in load_cohort(ward.db)] == [10]
