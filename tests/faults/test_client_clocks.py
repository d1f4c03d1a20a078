"""An API client's clock is wrong, which must be told from a tablet that was offline."""

import pytest

from tests.support.ward import ok

SQLITE_ONLY = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)


def live_burst(ward, patient, slow_by=0):
    """Six onsets, each posted as it happens. Returns the answers."""
    answers = []
    for _ in range(6):
        ward.advance(seconds=2)
        answers.append(ward.record(patient, seconds_ago=slow_by))
    return answers


def test_a_live_burst_from_a_slow_clock_alerts_and_clears_as_from_a_right_one(ward):
    right = live_burst(ward, "P01")
    slow = live_burst(ward, "P02", slow_by=600)
    assert [answer["warning"] for answer in right] == [None] * 6
    assert "10 minutes old" in slow[0]["warning"]
    for from_slow, from_right in zip(slow[2:], right[2:], strict=True):
        assert "10 minutes slow" in from_slow["warning"]
        assert from_slow["alert"]["level"] == from_right["alert"]["level"]
        assert from_slow["forecast"]["horizons"] == from_right["forecast"]["horizons"]
    assert (slow[-1]["alert"]["level"], slow[-1]["forecast"]["stale"]) == ("high", False)
    assert slow[-1]["onset"]["at"] == ward.time(minutes=-10)
    assert "10 minutes slow" in ok(ward.api.post(f"{ward.path('P02')}/heartbeat"))["warning"]
    retracted = ok(ward.api.delete(f"{ward.path('P02')}/onsets/{slow[0]['onset']['id']}"))
    assert retracted["alert"]["level"] == "high"
    ward.record("P02", seconds_ago=610)

    ward.restart()
    ward.advance(minutes=4)
    assert len(ward.alerts(state="unresolved")) == 2
    ward.advance(minutes=20)
    assert [alert["resolution"] for alert in ward.alerts()] == ["risk_fell"] * 2
    mended = ward.record("P02")
    assert (mended["warning"], mended["forecast"]["at"]) == (None, ward.time())


@SQLITE_ONLY
@pytest.mark.parametrize("seconds_per_request", [0, 0.3, 1, 4])
def test_a_backlog_pages_nobody(ward, seconds_per_request):
    for onset in [ward.episode(600 - 2 * number) for number in range(8)]:
        answer = ok(ward.api.post(f"{ward.path()}/onsets", json=onset), 201)
        ward.advance(seconds=seconds_per_request)
    assert "judged as past" in answer["warning"]
    assert ward.events() == []


@SQLITE_ONLY
def test_the_web_recorders_backlog_is_never_taken_for_a_slow_clock(ward):
    browser = ward.client()
    ok(browser.post("/auth/login", json={"token": ward.admin_token}))
    browser.headers["X-CSRF-Token"] = ok(browser.get("/v1/me"))["csrf_token"]
    for _ in range(6):
        ward.advance(seconds=2)
        assert ok(browser.post(f"{ward.path()}/onsets", json=ward.episode(600)))["warning"] is None
    assert ward.events() == []


@SQLITE_ONLY
def test_a_fast_clock_gets_a_fresh_forecast_an_alert_and_a_warning_and_hides_no_silence(ward):
    answers = live_burst(ward, "P01", slow_by=-100)
    assert [answer["forecast"]["stale"] for answer in answers] == [False] * 6
    assert answers[-1]["alert"]["level"] == "high"
    assert "100 seconds in the future" in answers[-1]["warning"]
    ward.advance(seconds=89, heartbeats=False)
    assert not ward.forecast()["stale"]
    ward.advance(seconds=1, heartbeats=False)
    assert ward.forecast()["stale"]
    assert ward.story()[-1] == ("alert.raised", "unobserved")
