import pytest
from pytest import approx

from tests.rounds.stays import observe, pluck
from tests.support.context import note, take_starter_set
from tests.support.shared import shared_path
from tests.support.ward import ok, refusal


def figures(ward, **query):
    return ok(ward.api.get("/v1/wards/main/figures", params=query))


def test_alerts_and_their_answers_are_counted_in_the_shift_that_raised_them(ward):
    observe(ward, "2026-03-01T22:00:00Z", 2, patient="P05")
    observe(ward, "2026-03-01T22:30:00Z", 1, patient="P05")
    first, second, ignored = (ward.record_burst(patient) for patient in ("P01", "P02", "P03"))
    ward.record_burst("P04")
    ok(ward.api.delete(f"/v1/sessions/{ward.observed.pop('P04')}"))
    for alert, seconds in ((first, 20), (second, 30)):
        ward.advance(seconds)
        ok(ward.api.post(f"/v1/alerts/{alert['id']}/ack"))
    ward.advance(minutes=1, seconds=10)
    for patient in ("P02", "P03"):
        ward.end(patient)
    ward.advance(minutes=88)
    call = ok(ward.api.post(f"{ward.path()}/help", json={"id": "h"}))["alert"]
    ward.advance(5)
    ok(ward.api.post(f"/v1/alerts/{call['id']}/resolve"))
    ward.end()

    found = figures(ward, **{"from": "2026-03-01"})
    fields = ("starts", "alerts", "urgent", "unanswered", "calls_for_help", "median_answer_s", "observed_h")
    assert pluck(found["shifts"], *fields) == [
        ("07:00", 0, 0, 0, 0, None, 0),
        ("15:00", 0, 0, 0, 0, None, 1),
        ("23:00", 0, 0, 0, 0, None, 1),
        ("07:00", 3, 3, 1, 0, 35, approx((90 + 2 * 32) / 60)),
        ("15:00", 1, 1, 0, 1, 5, approx((30 + 5 / 60) / 60)),
    ]
    assert pluck(found["by_start"], "shifts", "alerts_per_shift") == [(2, 1.5), (2, 0.5), (1, 0)]
    assert pluck([found["total"]], "alerts", "median_answer_s", "longest_answer_s") == [(4, 20, 50)]
    assert pluck(found["unanswered"], "alert_id", "patient_id") == [(ignored["id"], "P03")]
    assert pluck(figures(ward, shift=["20:00", "08:00"])["shifts"][-1:], "starts", "alerts") == [("08:00", 4)]
    assert figures(ward, to="2026-03-01")["total"]["alerts"] == 0
    assert "shift" in refusal(ward.api.get("/v1/wards/main/figures", params={"shift": "25:00"}), 422)

    ok(ward.api.post("/v1/admin/patients/erase", json={"patient_id": "P03", "confirm": "P03"}))
    assert pluck(figures(ward)["unanswered"], "patient_id") == [(None,)]


def test_agreement_is_over_the_time_that_both_observed(ward):
    other = ward.client(ward.token("observer"))
    ato = {"behavior": "ATO"}
    observe(ward, "2026-03-02T09:00:00Z", 1, 10, 59.05, 59.1, 59.55, observer="Ana")
    seen = (0.05, (0.55, ato), 0.9, 30)
    observe(ward, "2026-03-02T09:59:00Z", 1, *seen, client=other, second=True, observer="Ben")
    [check] = figures(ward)["agreement"]
    assert (check["first_observers"], check["second_observer"], check["shared_min"]) == (["Ana"], "Ben", 1)
    measures = ("intervals", "exact", "partial", "occurrence")
    assert pluck([check, *check["by_behavior"].values()], *measures) == [
        (6, 4 / 6, 4.5 / 6, 2 / 3),
        (6, 3 / 6, 3.5 / 6, 1 / 3),
        (6, 5 / 6, 5 / 6, 0),
    ]


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
def test_agreement_matches_the_datatracker_pair(ward, wardcast):
    pair = [shared_path(f"formats/datatracker/2_Demand_{role}.json") for role in ("Primary", "Reliability")]
    wardcast("import", *pair, "--ward", "main", "--patient", "P01", "--map", "AGG=ATO", "--map", "*=ignore")
    [check] = figures(ward, to="2025-05-11")["agreement"]
    on_aggression = pluck([check["by_behavior"]["ATO"]], "intervals", "exact", "scored", "occurrence")
    assert on_aggression == [(30, 29 / 30, 9, 8 / 9)]


def test_the_handover_has_every_admitted_patient_and_their_last_hours(ward):
    take_starter_set(ward)
    ok(ward.api.put("/v1/patients/P01", json={"ward": "main", "room": "4", "plan": "Dim the lights"}))
    ok(ward.api.put("/v1/patients/P02", json={"ward": "main"}))
    observe(ward, "2026-03-01T08:00:00Z", 4, 10, 20)
    ward.record_burst()
    for name in ("quiet-room", "school", "baseline"):
        note(ward, name)
    ward.start("P03")
    ok(ward.api.post("/v1/patients/P03/discharge"))
    busy, unseen = ok(ward.api.get("/v1/wards/main/handover"))["patients"]
    fields = ("patient_id", "room", "observed_h", "episodes", "per_hour", "usual_per_hour", "urgent_alerts")
    assert pluck([busy, unseen], *fields) == [
        ("P01", "4", 0.5, 6, 12, 0.5, 1),
        ("P02", None, 0, 0, None, None, 0),
    ]
    assert pluck([*busy["responses"], *busy["states"], busy["phase"]], "label") == [
        ("Quiet room",),
        ("School",),
        ("Baseline",),
    ]
