"""One scenario for each way that an alert moves, on a clock that the test advances."""

from concurrent.futures import ThreadPoolExecutor

from tests.support.ward import ok, refusal

RAISED = ("alert.raised", "risk")
ESCALATED = ("alert.escalated", "unanswered")
ACKNOWLEDGED = ("alert.acknowledged", "acknowledged")
SNOOZED = ("alert.snoozed", "snoozed")
CLEARED = ("alert.resolved", "risk_fell")


def ack(ward, alert, **body):
    return ward.api.post(f"/v1/alerts/{alert['id']}/ack", json=body or None)


def snooze(ward, alert, minutes):
    return ward.api.post(f"/v1/alerts/{alert['id']}/snooze", json={"minutes": minutes})


def stay_high(ward):
    """A high alert that a held button keeps up."""
    ward.record(seconds_ago=20, id="held", ongoing=True)
    ward.record_burst()
    return ward.alerts()[0]


def test_an_onset_raises_an_alert_and_time_alone_clears_it(ward):
    ward.use_model("exp", mu=0.02, alpha=0.9, beta=0.36)
    alert = ward.record()["alert"]
    assert (alert["kind"], alert["level"], alert["state"]) == ("risk", "elevated", "open")

    # 0.1 + 0.9 (1 - exp(-1.8)) exp(-0.36 t) falls to -log(0.7) at t = 178.98 s.
    ward.advance(seconds=179 + 59)
    assert ward.story() == [RAISED]
    ward.advance(seconds=1)
    assert ward.story() == [RAISED, CLEARED]


def test_a_burst_steps_down_through_elevated(ward):
    ward.record_burst()
    ward.advance(minutes=20)
    assert ward.story() == [RAISED, ESCALATED, ("alert.changed", "fell"), CLEARED]
    assert [event["alert"]["level"] for event in ward.events()] == ["high", "high", "elevated", "elevated"]
    assert len({event["alert"]["id"] for event in ward.events()}) == 1


def test_an_onset_during_the_wait_to_clear_keeps_the_same_alert(ward):
    first = ward.record()["alert"]
    ward.advance(seconds=220)
    assert ward.record()["alert"]["id"] == first["id"]
    ward.advance(seconds=120)
    assert ward.story() == [RAISED]


def test_a_backlog_of_old_onsets_pages_nobody(ward):
    backlog = [ward.episode(seconds_ago=1700 - i) for i in range(10)]
    answer = ok(ward.api.post(f"{ward.path()}/onsets/batch", json={"onsets": backlog}))
    assert answer["forecast"]["onsets"] == 10
    assert ward.events() == []


def test_unanswered_high_alert_escalates_once_after_a_restart(ward):
    ward.record_burst()
    ward.restart()
    ward.advance(seconds=119)
    assert ward.story() == [RAISED]
    ward.advance(seconds=1)
    assert ward.story() == [RAISED, ESCALATED]
    ward.advance(minutes=3)
    assert ward.story() == [RAISED, ESCALATED]


def test_elevated_is_quiet_and_never_escalates_or_reminds(ward):
    alert = ward.record(ongoing=True)["alert"]
    assert not alert["sounding"]
    ward.advance(minutes=5)
    ok(ack(ward, alert))
    ward.advance(minutes=15)
    assert ward.story() == [RAISED, ACKNOWLEDGED]


def test_an_acknowledgement_says_who_and_when_and_stops_escalation(ward):
    alert = ward.record_burst()
    assert alert["sounding"]
    ward.advance(seconds=30)
    nurse = ward.client(ward.token("observer", name="station 2"))
    answered = ok(nurse.post(f"/v1/alerts/{alert['id']}/ack"))
    assert (answered["acknowledged_by"], answered["acknowledged_at"]) == ("station 2", ward.time())
    assert (answered["state"], answered["sounding"]) == ("acknowledged", False)

    assert ok(ack(ward, alert)) == answered
    ward.advance(minutes=4)
    assert ward.story() == [RAISED, ACKNOWLEDGED]


def test_a_rise_in_level_asks_for_a_new_acknowledgement(ward):
    ok(ack(ward, ward.record(seconds_ago=20)["alert"]))
    risen = ward.record_burst()
    assert (risen["level"], risen["state"], risen["acknowledged_by"]) == ("high", "open", None)
    ward.advance(minutes=2)
    assert ward.story()[-2:] == [("alert.changed", "rose"), ESCALATED]


def test_acknowledging_a_level_that_has_since_risen_is_refused(ward):
    seen = ward.record(seconds_ago=20)["alert"]
    ward.record_burst()
    assert "risen to high" in refusal(ack(ward, seen, level=seen["level"]), 409)
    assert ward.alerts()[0]["sounding"]


def test_an_acknowledged_alert_that_stays_high_comes_back(ward):
    ok(ack(ward, stay_high(ward)))
    seen = len(ward.events())
    ward.advance(seconds=599)
    assert ward.story(seen) == []
    ward.advance(seconds=1)
    assert ward.alerts()[0]["sounding"]
    ward.advance(minutes=2)
    assert ward.story(seen) == [("alert.changed", "reminder"), ESCALATED]


def test_an_acknowledged_alert_does_not_hide_the_next_burst(ward):
    first = ward.record_burst()
    ok(ack(ward, first))
    ward.advance(minutes=20)
    second = ward.record_burst()
    assert second["id"] != first["id"]
    assert second["sounding"]


def test_a_late_acknowledgement_or_snooze_does_not_reopen(ward):
    alert = ward.record()["alert"]
    ward.advance(minutes=10)
    assert ok(ack(ward, alert))["state"] == ok(snooze(ward, alert, 5))["state"] == "resolved"
    assert ward.story() == [RAISED, CLEARED]


def test_an_acknowledgement_that_races_the_resolution_does_not_reopen(ward):
    with ThreadPoolExecutor(2) as pool:
        for number in range(8):
            alert = ward.record_burst(f"P{number}")
            for race in [pool.submit(ack, ward, alert), pool.submit(ward.end, f"P{number}")]:
                race.result()
            assert ward.events()[-1]["type"] == "alert.resolved"
    assert {alert["state"] for alert in ward.alerts()} == {"resolved"}


def test_a_snoozed_alert_stays_silent_through_more_onsets_and_then_escalation_resumes(ward):
    snoozed = ok(snooze(ward, stay_high(ward), 5))
    assert (snoozed["snoozed_until"], snoozed["snoozed_by"]) == (ward.time(minutes=5), "admin")
    seen = len(ward.events())
    ward.advance(seconds=30)
    assert not ward.record_burst()["sounding"]
    ward.restart()
    ward.advance(seconds=269)
    assert ward.story(seen) == []

    ward.advance(seconds=1)
    assert ward.alerts()[0]["sounding"]
    ward.advance(minutes=2)
    assert ward.story(seen) == [("alert.changed", "snooze_ended"), ESCALATED]


def test_a_dip_and_a_rise_do_not_end_a_snooze(ward):
    ok(snooze(ward, ward.record_burst(), 30))
    ward.advance(minutes=8)
    assert ward.alerts()[0]["level"] == "elevated"
    risen = ward.record_burst()
    assert (risen["level"], risen["sounding"]) == ("high", False)


def test_snoozing_elevated_does_not_silence_high(ward):
    ok(snooze(ward, ward.record(seconds_ago=20)["alert"], 30))
    assert ward.record_burst()["sounding"]


def test_a_long_episode_holds_the_alert_until_it_ends(ward):
    stay_high(ward)
    ward.advance(minutes=30)
    [row] = ok(ward.api.get("/v1/wards/main/board"))["sessions"]
    assert row["forecast"]["horizons"][1]["p_onset"]["median"] < 0.3
    assert row["in_episode"]
    assert row["alert"]["level"] == "high"

    ok(ward.api.patch(f"{ward.path()}/onsets/held", json={"ended_at": ward.time()}))
    ward.advance(seconds=59)
    assert ward.alerts()[0]["state"] == "open"
    ward.advance(seconds=1)
    assert ward.story()[-1] == CLEARED


def test_retracting_a_held_episode_ends_its_alert(ward):
    ward.record(id="slip", ongoing=True)
    assert not ok(ward.api.delete(f"{ward.path()}/onsets/slip"))["forecast"]["in_episode"]
    assert ward.story() == [RAISED, ("alert.resolved", "retracted")]


def test_ending_the_session_resolves_its_alerts(ward):
    stay_high(ward)
    ward.advance(seconds=90, heartbeats=False)
    assert not ward.end()["in_episode"]
    assert {(a["kind"], a["resolution"]) for a in ward.alerts()} == {
        ("risk", "session_ended"),
        ("unobserved", "session_ended"),
    }


def test_a_new_model_or_policy_neither_resends_nor_drops_an_alert(ward):
    ward.record_burst()
    ward.advance(seconds=60)
    ward.use_model("exp", mu=0.03, alpha=0.85, beta=0.4)
    ward.set_policy(clear_after_s=30)
    assert ward.story() == [RAISED]
    ward.advance(seconds=60)
    assert ward.story() == [RAISED, ESCALATED]


def test_each_event_keeps_the_forecast_model_and_policy_behind_it(ward):
    answer = ward.record()
    policy = ok(ward.api.get("/v1/wards/main/policy"))
    ward.use_model("exp", mu=0.03, alpha=0.85, beta=0.4)
    ward.set_policy(clear_after_s=5)
    [event] = ok(ward.api.get(f"/v1/alerts/{answer['alert']['id']}/events"))["items"]
    model = {"id": "published", "family": "exp", "source": "published"}
    assert event["evidence"] == {"forecast": answer["forecast"], "model": model, "policy": policy}
    assert "58%" in event["alert"]["explanation"]
