"""Wrong taps, the wrong patient, and two observers at once."""

from app.sessions.history import load_cohort
from tests.support.ward import ok, refusal


def undo(ward, episode, path=None):
    return ok(ward.api.delete(f"{path or ward.path()}/onsets/{episode}"))


def chance(forecast):
    return forecast["horizons"][1]["p_onset"]["median"]


def test_undoing_four_mistaken_taps_ends_the_alert_at_once(ward):
    levels = [ward.record(seconds_ago=4 - tap, id=f"tap{tap}")["alert"]["level"] for tap in range(4)]
    assert levels[-1] == "high"
    after = [undo(ward, f"tap{tap}")["alert"] for tap in (3, 2, 1, 0)]
    assert [alert and alert["level"] for alert in after] == [*levels[2::-1], None]
    [alert] = ward.alerts()
    assert (alert["resolution"], "undone" in alert["explanation"]) == ("retracted", True)


def test_undoing_one_tap_leaves_an_alert_that_has_other_grounds(ward):
    ward.record_burst()
    ward.advance(minutes=3)
    assert 0.5 < chance(ward.forecast()) < 0.9
    ward.record(id="slip")
    assert undo(ward, "slip")["alert"]["level"] == "high"

    ward.record(id="held", ongoing=True)
    ward.advance(minutes=20)
    ward.record(id="another slip")
    assert undo(ward, "another slip")["alert"]["level"] == "high"


def test_undoing_a_tap_of_the_last_session_ends_the_alert_that_it_carried_over(ward):
    ward.record(id="slip")
    earlier = ward.path()
    ward.end()
    ward.start(minutes_ago=0)
    assert ward.story()[-1] == ("alert.raised", "risk")
    undo(ward, "slip", earlier)
    assert ward.story()[-1] == ("alert.resolved", "retracted")


def test_an_ordinary_tap_is_not_audited_as_a_correction(ward):
    ward.record(id="tap", ongoing=True)
    for change in ({"ended_at": ward.time()}, {"note": "After lunch", "severity": 2}, {"behavior": "ED"}):
        answer = ok(ward.api.patch(f"{ward.path()}/onsets/tap", json=change))
    assert (answer["onset"]["note"], answer["onset"]["recorded_by"]) == ("After lunch", "admin")
    entries = ok(ward.api.get("/v1/admin/audit"))["items"]
    actions = [entry["action"] for entry in entries[3::-1]]
    assert actions == ["episode.recorded", "episode.released", "episode.annotated", "episode.corrected"]


def test_an_ended_session_moves_to_the_right_patient(ward):
    ward.record_burst("wrong")
    path = ward.path("wrong")
    ward.end("wrong")
    for patient in ("wrong", "right", "calm"):
        ward.start(patient, minutes_ago=0)
    risky = chance(ward.forecast("wrong"))

    assert ok(ward.api.patch(path, json={"patient_id": "right"}))["patient_id"] == "right"
    ward.settle()
    assert chance(ward.forecast("right")) == risky
    assert chance(ward.forecast("wrong")) == chance(ward.forecast("calm"))
    assert [(a["patient_id"], a["level"]) for a in ward.alerts(state="unresolved")] == [("right", "high")]
    assert [session.patient_id for session in load_cohort(ward.db)] == ["right"]


def test_an_open_session_moves_with_its_alert_unless_that_patient_is_observed(ward):
    ward.record_burst("wrong")
    ward.start("busy")
    assert "being observed" in refusal(ward.api.patch(ward.path("wrong"), json={"patient_id": "busy"}), 409)
    ok(ward.api.patch(ward.path("wrong"), json={"patient_id": "right"}))
    told = [(event["reason"], event["alert"]["patient_id"]) for event in ward.events()[-2:]]
    assert told == [("moved", "wrong"), ("risk", "right")]

    ward.token("viewer", ["east"])
    ok(ward.api.put("/v1/patients/elsewhere", json={"ward": "east"}))
    observer = ward.client(ward.token("observer"))
    refusal(observer.patch(ward.path("wrong"), json={"patient_id": "elsewhere"}), 403)


def test_a_void_session_is_kept_and_counts_nowhere(ward):
    ward.record_burst()
    path = ward.path()
    voided = ok(ward.api.delete(path))
    assert voided["void"]
    assert ok(ward.api.delete(path)) == ok(ward.api.get(path)) == voided
    assert ward.story()[-1] == ("alert.resolved", "voided")
    assert len(ok(ward.api.get(f"{path}/onsets"))["items"]) == 6
    assert "voided" in refusal(ward.api.post(f"{path}/onsets", json=ward.episode()), 409)

    assert load_cohort(ward.db) == ok(ward.api.get("/v1/sessions"))["items"] == []
    assert ok(ward.api.get("/v1/sessions", params={"include_void": True}))["items"] == [voided]
    statuses = {e["resource"]["status"] for e in ok(ward.api.get("/v1/fhir/Observation"))["entry"]}
    assert statuses == {"entered-in-error"}
    ward.start(minutes_ago=0)
    assert (ward.forecast()["last_onset_at"], ward.alerts(state="unresolved")) == (None, [])


def test_a_second_observers_entries_are_stored_hidden_and_never_counted(ward):
    first, second = (ward.client(ward.token("observer", name=name)) for name in ("first", "second"))
    start = {"patient_id": "P01", "ward": "main", "started_at": ward.time(minutes=-5)}
    ok(first.post("/v1/sessions", json=start | {"id": "a"}), 201)
    assert ok(second.post("/v1/sessions", json=start), 409)["observer"] == "first"
    ok(second.post("/v1/sessions", json=start | {"id": "b", "second": True}), 201)
    for seconds_ago in (30, 10):
        seen = ok(second.post("/v1/sessions/b/onsets", json=ward.episode(seconds_ago + 1)), 201)
        counted = ok(first.post("/v1/sessions/a/onsets", json=ward.episode(seconds_ago)), 201)

    assert (counted["forecast"]["onsets"], counted["alert"]["level"]) == (2, "elevated")
    assert (seen["onset"]["recorded_by"], seen["alert"], seen["forecast"]["stale"]) == ("second", None, True)
    assert "hidden" in refusal(first.get("/v1/sessions/b/onsets"), 403)
    assert len(ok(second.get("/v1/sessions/b/onsets"))["items"]) == 2
    assert len(ok(first.get("/v1/fhir/Observation"))["entry"]) == 2
    assert [tile["id"] for tile in ok(first.get("/v1/wards/main/board"))["sessions"]] == ["a"]
    for session_id in "ab":
        ok(ward.api.post(f"/v1/sessions/{session_id}/end"))
    assert [session.session_id for session in load_cohort(ward.db)] == ["a"]


def test_a_handover_changes_only_the_observer(ward):
    ward.record_burst()
    night, path = ward.client(ward.token("observer", name="night")), ward.path()
    before, events = ward.forecast(), ward.events()
    taken = ok(night.post(f"{path}/handover"))
    assert taken["observer"] == "night"
    assert ok(night.post(f"{path}/handover")) == taken
    assert (ward.forecast(), ward.events()) == (before, events)

    overtaken = {"id": "offline", "at": ward.time(minutes=-5)}
    assert ok(ward.api.post(f"{path}/handover", json=overtaken)) == taken
    assert ok(ward.api.post(f"{path}/heartbeat"))["session"]["handover_id"] == taken["handover_id"]
    assert ward.record(seconds_ago=60)["forecast"]["onsets"] == 7
    ward.end()
    assert "ended" in refusal(ward.api.post(f"{path}/handover"), 409)
