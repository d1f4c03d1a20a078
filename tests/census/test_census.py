"""Admissions, transfers, discharges and mixed-up ids."""

import pytest

from app.patients.likeness import look_alikes
from tests.support.ward import ok, refusal


def board(ward, name="main"):
    return ok(ward.api.get(f"/v1/wards/{name}/board"))


def admit(ward, patient="P01", **fields):
    return ward.api.put(f"/v1/patients/{patient}", json={"ward": "main"} | fields)


def actions(ward, patient):
    entries = ok(ward.api.get("/v1/admin/audit"))["items"]
    return [entry["action"] for entry in reversed(entries) if entry["patient_id"] == patient]


def test_a_stay_from_admission_to_discharge(ward):
    admitted = ok(admit(ward, room="12", plan="Dim the lights.\nOffer headphones."), 201)
    assert (admitted["admitted"], admitted["room"]) == (True, "12")
    assert ok(admit(ward, room="14"), 200)["plan"] == "Dim the lights.\nOffer headphones."
    assert "2000" in refusal(admit(ward, plan="x" * 2001), 422)
    [waiting] = board(ward)["unobserved"]
    assert (waiting["patient_id"], waiting["room"], waiting["last_observed_at"]) == ("P01", "14", None)

    ward.record_burst()
    [tile] = board(ward)["sessions"]
    assert (tile["room"], tile["observer"], tile["last_behavior"]) == ("14", "admin", "SIB")
    assert board(ward)["unobserved"] == []

    discharged = ok(ward.api.post("/v1/patients/P01/discharge"))
    assert (discharged["admitted"], discharged["open_session_id"]) == (False, None)
    assert ok(ward.api.post("/v1/patients/P01/discharge")) == discharged
    assert ward.story()[-1] == ("alert.resolved", "discharged")
    assert board(ward)["sessions"] == board(ward)["unobserved"] == []
    assert ok(ward.api.get("/v1/patients", params={"admitted": False}))["items"] == [discharged]
    assert [action for action in actions(ward, "P01") if action.startswith("patient.")] == [
        "patient.admitted",
        "patient.updated",
        "patient.updated",
        "patient.discharged",
    ]


def test_a_patient_whom_nobody_observes_stays_on_the_board_with_their_last_state(ward):
    ward.record_burst()
    ended_at = ward.time()
    ok(ward.api.post(f"{ward.path()}/end", json={"pause": "asleep"}))
    told = len(ward.events())
    ward.advance(minutes=240)

    [asleep] = board(ward)["unobserved"]
    assert (asleep["pause"], asleep["last_level"], asleep["last_behavior"]) == ("asleep", "high", "SIB")
    assert asleep["last_observed_at"] == asleep["last_onset_at"] == ended_at
    assert len(ward.events()) == told
    ward.start(minutes_ago=0)
    assert ok(ward.api.get("/v1/patients/P01"))["pause"] is None


def test_a_transfer_takes_observation_risk_alert_and_policy_along(ward):
    east, main = (ward.client(ward.token("observer", [name])) for name in ("east", "main"))
    own = ok(ward.api.get("/v1/wards/main/policy")) | {"escalate_after_s": 7}
    ok(ward.api.put("/v1/wards/main/patients/P01/policy", json=own))
    ward.record_burst()
    before, path, waiting = ward.forecast(), ward.path(), ward.episode(seconds_ago=20)

    start = {"patient_id": "P01", "ward": "east"}
    clash = ok(east.post("/v1/sessions", json=start), 409)
    assert (clash["code"], "ward" in clash) == ("other_ward", False)
    assert ok(ward.api.post("/v1/sessions", json=start), 409)["ward"] == "main"
    for client in (east, main):
        refusal(client.put("/v1/patients/P01", json={"ward": "east"}), 403)
    ok(ward.api.put("/v1/patients/P01", json={"ward": "east"}), 200)

    assert ward.story()[-1] == ("alert.resolved", "transferred")
    [raised] = ward.events("east")
    assert (raised["type"], raised["alert"]["sounding"]) == ("alert.raised", True)
    assert board(ward)["sessions"] == board(ward)["unobserved"] == []
    assert board(ward, "east")["sessions"][0]["forecast"] == before
    assert ok(east.get("/v1/wards/east/patients/P01/policy")) == own
    assert ok(ward.api.get("/v1/wards/main/policy/overrides"))["items"] == []
    ok(east.post(f"{path}/onsets", json=ward.episode(seconds_ago=-1)), 201)

    # The old ward's tablet delivers what it saw, and learns nothing of what came after.
    late = ok(main.post(f"{path}/onsets", json=waiting), 201)
    assert (late["alert"], late["forecast"]["stale"], late["forecast"]["onsets"]) == (None, True, 7)
    assert ok(main.post(f"{path}/onsets", json=ward.episode()), 403)["code"] == "transferred"
    refusal(main.get("/v1/patients/P01"), 403)


def test_starting_on_another_ward_between_sessions_is_a_transfer(ward):
    east = ward.client(ward.token("observer", ["east"]))
    ward.record_burst()
    ward.end()
    ok(east.post("/v1/sessions", json={"patient_id": "P01", "ward": "east"}), 201)
    assert board(ward)["unobserved"] == []
    assert board(ward, "east")["sessions"][0]["alert"]["level"] == "high"
    assert "patient.transferred" in actions(ward, "P01")


@pytest.mark.parametrize(
    "typed",
    ["p02", "P 02", "P-02", "P2", "PO2", "P\u200b02", "P02\u2060", "\u042002", "\uff3002", "P0\u31642"],
)
def test_ids_that_look_alike(typed):
    assert look_alikes(typed, ["P02", "P20", "P03", "P012", "Q02", typed]) == ["P02"]


def test_a_look_alike_is_pointed_out_and_merged_into_the_real_patient(ward):
    ward.record_burst("P02")
    ward.start("p02", minutes_ago=0)
    assert [tile["look_alikes"] for tile in board(ward)["sessions"]] == [["p02"], ["P02"]]
    found = ok(ward.api.get("/v1/patients", params={"resembling": "P\u200b02"}))["items"]
    assert [patient["patient_id"] for patient in found] == ["P02", "p02"]

    def merge():
        return ward.api.post("/v1/patients/p02/merge", json={"into": "P02"})

    assert "both" in refusal(merge(), 409)
    ward.end("P02")
    ok(admit(ward, "p02", plan="Go for a walk."))
    merged = ok(merge())
    assert ok(merge()) == merged
    assert (merged["open_session_id"], merged["plan"]) == (ward.observed["p02"], "Go for a walk.")
    [tile] = board(ward)["sessions"]
    assert (tile["patient_id"], tile["alert"]["level"], tile["forecast"]["earlier_onsets"]) == (
        "P02",
        "high",
        6,
    )
    assert board(ward)["unobserved"] == []
    refusal(ward.api.get("/v1/patients/p02"), 404)


def test_a_renamed_patient_keeps_everything_and_waiting_tablets_still_reach_them(ward):
    start = {"id": "s", "patient_id": "typo", "ward": "main", "started_at": ward.time(minutes=-30)}
    ward.observed["typo"] = ok(ward.api.post("/v1/sessions", json=start))["id"]
    ok(admit(ward, "typo", room="3"))
    ward.record_burst("typo")
    before = ward.forecast("typo")

    renamed = ok(ward.api.post("/v1/patients/typo/merge", json={"into": "a/b"}))
    assert (renamed["patient_id"], renamed["room"], renamed["admitted"]) == ("a/b", "3", True)
    assert ok(ward.api.get("/v1/patients/a/b")) == renamed
    assert ward.forecast("typo") == before
    assert [alert["patient_id"] for alert in ward.alerts(state="unresolved")] == ["a/b"]
    assert ok(ward.api.post("/v1/sessions", json=start), 200)["patient_id"] == "a/b"
    old = {"id": "old", "started_at": ward.time(minutes=-90), "ended_at": ward.time(minutes=-60)}
    assert ok(ward.api.post("/v1/sessions", json=start | old), 201)["patient_id"] == "a/b"

    ward.advance(seconds=1)
    newcomer = ok(ward.api.post("/v1/sessions", json={"patient_id": "typo", "ward": "main"}), 201)
    assert newcomer["patient_id"] == "typo"


def test_a_wards_timezone(ward):
    assert ok(ward.api.get("/v1/wards"))["items"][0]["timezone"] == "UTC"
    changed = ok(ward.api.patch("/v1/admin/wards/main", json={"timezone": "America/New_York"}))
    assert (changed["id"], changed["timezone"]) == ("main", "America/New_York")
    assert "time zone" in refusal(ward.api.patch("/v1/admin/wards/main", json={"timezone": "../etc"}), 422)
