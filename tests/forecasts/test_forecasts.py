import json
import math

import pytest

from tests.support.shared import shared_path
from tests.support.ward import ok, refusal

PAPER_EXP = {"mu": 0.022933, "alpha": 0.896698, "beta": 0.362831}


def test_the_published_model_serves_from_the_first_minute(ward):
    forecast = ward.forecast()
    assert forecast["model"] == {"id": "published", "family": "exp", "source": "published"}
    assert [horizon["horizon_min"] for horizon in forecast["horizons"]] == [1, 5, 10, 15, 20, 25]
    p_onset = forecast["horizons"][1]["p_onset"]
    assert p_onset["q05"] < p_onset["median"] < p_onset["q95"]
    assert p_onset["median"] == pytest.approx(1 - math.exp(-5 * PAPER_EXP["mu"]), abs=1e-4)


@pytest.mark.parametrize(("minutes", "expected"), [([18, 19, 20], 0.146), ([5, 20, 27, 28, 29, 29.5], 0.850)])
def test_known_probabilities(ward, minutes, expected):
    ward.use_model("exp", **PAPER_EXP)
    for minute in minutes:
        ward.record(seconds_ago=60 * (30 - minute))
    assert ward.forecast(horizon=5)["horizons"][0]["p_onset"]["median"] == pytest.approx(expected, abs=5e-4)


def test_the_reference_forecasts_through_the_api(ward):
    reference = json.loads(shared_path("data/reference.json").read_text())
    assert len(reference["forecasts"]) == 40
    for number, case in enumerate(reference["forecasts"]):
        ward.use_model(case["family"], **reference["paper_means"][case["family"]])
        ward.start(patient := f"P{number}", minutes_ago=case["now"])
        onsets = [ward.episode(60 * (case["now"] - minute)) for minute in case["onsets"]]
        ok(ward.api.post(f"{ward.path(patient)}/onsets/batch", json={"onsets": onsets}))
        [found] = ward.forecast(patient, horizon=case["horizon"])["horizons"]
        ward.end(patient)
        tolerance = 1e-3 if case["family"] == "powerlaw" else 1e-6
        assert found["p_onset"]["median"] == pytest.approx(case["p_onset"], abs=tolerance), case
        assert all(low <= found["count"][q] <= high for q, (low, high) in case["count_ranges"].items()), case


def test_a_past_forecast_is_the_one_given_then_whatever_happened_later(ward):
    then = ward.record(id="first")["forecast"]
    ward.advance(minutes=2)
    ward.record_burst()
    assert ward.forecast(at=then["at"]) == then
    assert ward.forecast(at=ward.time(-120.001))["onsets"] == 0


def test_a_time_outside_the_session_is_refused(ward):
    path = f"{ward.path()}/forecast"
    assert "before the session's start" in refusal(
        ward.api.get(path, params={"at": ward.time(minutes=-31)}), 422
    )
    assert "no time zone" in refusal(ward.api.get(path, params={"at": "2026-03-02T13:50:00"}), 422)
    assert ok(ward.api.get(f"{path}?at=2026-03-02T14:50:00+01:00"))["at"] == "2026-03-02T13:50:00Z"
    ward.end()
    assert "after the session's end" in refusal(ward.api.get(path, params={"at": ward.time(1)}), 422)


def test_the_board_orders_by_risk_and_adds_up_independent_patients(ward):
    assert ok(ward.api.get("/v1/wards/main/board"))["total"]["count"]["q95"] == 0
    ward.start("calm")
    ward.record_burst("burst")
    ward.record("single")
    rows = ok(ward.api.get("/v1/wards/main/board"))["sessions"]
    assert [row["patient_id"] for row in rows] == ["burst", "single", "calm"]
    assert [row["alert"] and row["alert"]["level"] for row in rows] == ["high", "elevated", None]
    assert rows[0]["forecast"] == ward.forecast("burst")

    # Three independent patients with a mean of 25 each make one Poisson count with a mean of 75.
    ward.use_model("poisson", mu=1)
    total = ok(ward.api.get("/v1/wards/main/board"))["total"]["count"]
    assert [total["q05"], total["median"], total["q95"]] == pytest.approx([61, 75, 90], abs=2)


def test_the_timeline_is_the_forecast_at_each_moment_and_marks_burst_starts(ward):
    ward.use_model("exp", **PAPER_EXP)
    for seconds_ago in (1700, 60, 30):
        ward.record(seconds_ago=seconds_ago)
    timeline = ok(ward.api.get(f"{ward.path()}/timeline", params={"points": 4}))
    assert len(timeline["points"]) == 4 + 2 * 3
    for point in timeline["points"]:
        forecast = ward.forecast(at=point["at"], horizon=5)
        assert point["p_onset"] == pytest.approx(forecast["horizons"][0]["p_onset"])
        assert point["intensity_per_min"] == pytest.approx(forecast["intensity_per_min"])

    mu, alpha, beta = PAPER_EXP.values()
    expected = [1, 1, mu / (mu + alpha * beta * math.exp(-beta / 2))]
    assert [onset["p_started_burst"] for onset in timeline["onsets"]] == pytest.approx(expected, abs=1e-3)
    recent = ok(ward.api.get(f"{ward.path()}/timeline", params={"since": ward.time(-45)}))
    assert recent["onsets"] == timeline["onsets"][2:]
