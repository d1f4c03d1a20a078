"""Risk and alerts across the ends of sessions, and calls for help."""

from tests.support.ward import ok, refusal


def chance(forecast):
    return forecast["horizons"][1]["p_onset"]["median"]


def unresolved(ward):
    return {alert["kind"]: alert for alert in ward.alerts(state="unresolved")}


def test_the_next_shift_starts_with_the_risk_and_the_alert_of_the_last(ward):
    for patient in ("P01", "uncut"):
        ward.record_burst(patient)
    last_onset_at = ward.time()
    ward.end()
    ward.advance(seconds=15)
    ward.start(minutes_ago=0)

    forecast = ward.forecast()
    assert abs(chance(forecast) - chance(ward.forecast("uncut"))) < 1e-12
    assert (forecast["last_onset_at"], forecast["onsets"], forecast["earlier_onsets"]) == (
        last_onset_at,
        0,
        6,
    )
    [alert] = ward.alerts(session_id=ward.observed["P01"])
    assert (alert["level"], alert["sounding"]) == ("high", True)


def test_a_level_that_is_still_held_carries_over_too(ward):
    ward.record_burst()
    ward.advance(minutes=3)
    ward.end()
    ward.start(minutes_ago=0)
    assert chance(ward.forecast()) < 0.9
    assert unresolved(ward)["risk"]["level"] == "high"
    assert "is still" in unresolved(ward)["risk"]["explanation"]


def test_an_onset_from_a_tablet_whose_clock_is_ahead_carries_over(ward):
    ward.record(seconds_ago=-60)
    ward.end()
    ward.observed["P01"] = ok(ward.api.post("/v1/sessions", json={"patient_id": "P01", "ward": "main"}))["id"]
    assert ward.forecast()["earlier_onsets"] == 1


def test_a_session_continues_another_for_twelve_hours_and_no_longer(ward):
    ward.use_model("exp", mu=0.01, alpha=0.5, beta=0.001)
    for patient, gap_ms in (("within", 0), ("beyond", 1)):
        ward.record(patient)
        ward.end(patient)
        ward.clock.now += 12 * 3_600_000 + gap_ms
        ward.start(patient, minutes_ago=0)
        assert ward.forecast(patient)["earlier_onsets"] == (patient == "within")


def test_a_session_that_reaches_seven_days_in_mid_burst_is_seen_at_the_station(ward):
    ward.start(minutes_ago=7 * 24 * 60 - 1)
    burst = ward.record_burst()
    ward.advance(seconds=65)

    assert ok(ward.api.get(ward.path()))["cut_off"]
    [patient] = ok(ward.api.get("/v1/wards/main/board"))["unobserved"]
    risk, cut_off = patient["alerts"]
    assert (risk["id"], risk["sounding"]) == (burst["id"], True)
    assert (cut_off["kind"], cut_off["sounding"]) == ("unobserved", True)

    ward.start(minutes_ago=0)
    [(kind, alert)] = unresolved(ward).items()
    assert (kind, alert["level"], alert["session_id"]) == ("risk", "high", ward.observed["P01"])


def test_live_onsets_on_an_abandoned_session_are_seen_and_a_backlog_is_not(ward):
    ward.start()
    ward.clock.now += 4 * 3_600_000
    ward.settle()
    ward.record(seconds_ago=3600)
    assert unresolved(ward) == {}

    assert ward.record_burst()["level"] == "high"
    refusal(ward.api.post(f"/v1/alerts/{unresolved(ward)['risk']['id']}/resolve"), 409)
    ward.advance(minutes=20)
    [(kind, alert)] = unresolved(ward).items()
    assert (kind, alert["escalated_at"] is not None) == ("unobserved", True)
    assert ok(ward.api.post(f"/v1/alerts/{alert['id']}/resolve"))["resolution"] == "ended_by_staff"
    ward.advance(minutes=5)
    assert unresolved(ward) == {}


def test_only_a_person_ends_a_call_for_help(ward):
    nurse, path = ward.client(ward.token("responder", name="nurse")), ward.path()

    def call(call_id):
        return ward.api.post(f"{path}/help", json={"id": call_id})

    alert = ok(call("first"), 201)["alert"]
    url = f"/v1/alerts/{alert['id']}"
    assert (alert["kind"], alert["level"], alert["sounding"]) == ("help", "high", True)
    refusal(ward.api.post(f"{url}/ack", json={"bedside": True}), 409)
    ok(nurse.post(f"{url}/ack"))
    assert ok(ward.api.post(f"{path}/heartbeat"))["help"]["acknowledged_by"] == "nurse"
    assert not ok(call("first"), 200)["alert"]["sounding"]
    assert ok(call("nobody came"), 200)["alert"]["sounding"]

    ward.end()
    ward.restart()
    ward.advance(minutes=240)
    assert ward.story()[-1] == ("alert.escalated", "unanswered")
    assert ok(nurse.post(f"{url}/resolve"))["state"] == "resolved"
    assert ok(call("nobody came"), 200)["alert"]["state"] == "resolved"


def test_an_acknowledgement_at_the_bedside_does_not_say_that_anyone_is_coming(ward):
    url = f"/v1/alerts/{ward.record_burst()['id']}/ack"
    assert ok(ward.api.post(url))["acknowledged_at_bedside"]
    coming = ok(ward.client(ward.token("responder", name="nurse")).post(url))
    assert (coming["acknowledged_by"], coming["acknowledged_at_bedside"]) == ("nurse", False)
    assert ok(ward.api.post(url, json={"bedside": True})) == coming


def test_every_answer_to_a_tablet_says_whether_anyone_would_hear(ward):
    def answers():
        path = ward.path()
        bodies = {
            "onsets": ward.episode(),
            "onsets/batch": {"onsets": []},
            "heartbeat": None,
            "help": {"id": "h"},
        }
        return {ok(ward.api.post(f"{path}/{route}", json=body))["watched"] for route, body in bodies.items()}

    assert answers() == {False}
    ok(ward.api.post("/v1/wards/main/listening", json={"id": "desk", "can_sound": True}))
    assert answers() == {True}
    ward.advance(seconds=31)
    assert answers() == {False}
