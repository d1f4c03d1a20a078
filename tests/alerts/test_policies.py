import math
import random

import pytest

from app.alerts.policy import DEFAULT_POLICY
from app.alerts.risk import Risk, forecast_reader, judge_risk
from inference.online.build import build_engine
from inference.posterior import parse_posterior, published_posterior
from tests.support.ward import ok, refusal

POLICY = "/v1/wards/main/policy"
RULE = {"level": "high", "measure": "p_onset", "horizon_min": 5, "raise_at": 0.9, "clear_at": 0.5}


def test_the_default_policy(ward):
    assert ok(ward.api.get(POLICY)) == {
        "rules": [RULE | {"level": "elevated", "raise_at": 0.5, "clear_at": 0.3}, RULE],
        "clear_after_s": 60,
        "escalate_after_s": 120,
        "remind_after_s": 600,
        "unobserved_after_s": 90,
    }


def test_a_policy_that_makes_no_sense_is_refused_with_the_reason(ward):
    before = ok(ward.api.get(POLICY))
    for change, reason in [
        ({"clear_at": 0.95}, "above raise_at"),
        ({"raise_at": 90}, "probability"),
        ({"clear_at": 0}, "never clear"),
        ({"horizon_min": 1441}, "1440"),
        ({"level": "red"}, "elevated"),
        ({"measure": "count", "behavior": "ATO"}, "only a p_onset rule"),
    ]:
        assert reason in refusal(ward.api.put(POLICY, json={"rules": [RULE | change]}), 422)
    assert "rules" in refusal(ward.api.put(POLICY, json={}), 422)
    assert ok(ward.api.get(POLICY)) == before


def test_a_count_rule_raises_and_clears(ward):
    ward.set_policy(rules=[RULE | {"measure": "count", "raise_at": 3, "clear_at": 0}], escalate_after_s=None)
    assert ward.record(seconds_ago=20)["alert"] is None
    assert "expected number of onsets" in ward.record_burst()["explanation"]
    ward.advance(minutes=15)
    assert ward.story() == [("alert.raised", "risk"), ("alert.resolved", "risk_fell")]


def test_a_stricter_policy_applies_to_open_sessions_at_once(ward):
    ward.record()
    ward.set_policy(rules=[RULE | {"raise_at": 0.4, "clear_at": 0.2}])
    assert ward.alerts()[0]["level"] == "high"


def test_a_patient_can_have_a_policy_of_their_own(ward):
    own = "/v1/wards/main/patients/A/7/policy"
    ok(ward.api.put(own, json={"rules": [RULE | {"raise_at": 0.5}]}))
    assert ward.record("A/7")["alert"]["level"] == "high"
    assert ward.record("P02")["alert"]["level"] == "elevated"
    assert [item["patient_id"] for item in ok(ward.api.get(f"{POLICY}/overrides"))["items"]] == ["A/7"]

    ok(ward.api.delete(own))
    assert ok(ward.api.get(own)) == ok(ward.api.get(POLICY))


def test_risk_that_grows_with_time_alone_raises_an_alert(ward):
    ward.use_model("nhpp", alpha=0.01, k=2)
    ward.start(minutes_ago=0)
    # 0.01 (10 t + 25) reaches log 2 at t = 265.9 s.
    ward.advance(seconds=265)
    assert ward.alerts() == []
    ward.advance(seconds=1)
    assert ward.alerts()[0]["level"] == "elevated"


@pytest.mark.parametrize("seed", range(3))
def test_judging_at_the_deadlines_equals_judging_every_second(seed):
    engine = build_engine(published_posterior().at_mean())
    rng = random.Random(seed)
    onsets = {
        1000 * (start + rng.randrange(90)) for start in (0, 700, 2000) for _ in range(rng.randrange(1, 7))
    }

    def changes(every_second):
        state, risk, due, found = engine.start(None, ""), Risk(), 0, []
        for now in range(0, 3_600_000, 1000):
            if now in onsets:
                state = engine.observe(state, now / 60_000, "SIB")
            if every_second or now in onsets or now >= due:
                before = risk.level
                risk, _, due = judge_risk(risk, DEFAULT_POLICY, forecast_reader(engine, state), now)
                if risk.level != before:
                    found.append((now, risk.level))
        return found

    assert len(changes(True)) >= 4
    assert changes(False) == changes(True)


def test_a_rule_may_use_the_mean_and_a_whole_day_and_the_board_shows_its_chance(ward):
    rates = [1e-5, 1e-5, 1e-2]  # the median chance in a day is 1.4%, and the mean 34%
    ward.use_posterior(parse_posterior({"family": "poisson", "draws": {"mu": rates}}))
    rule = {"level": "high", "measure": "p_onset", "horizon_min": 1440, "raise_at": 0.3, "clear_at": 0.2}
    ward.set_policy(rules=[rule])
    assert ward.record()["alert"] is None

    ward.set_policy(rules=[rule | {"statistic": "mean"}])
    [tile] = ok(ward.api.get("/v1/wards/main/board"))["sessions"]
    headline = tile["forecast"]["headline"]
    assert (headline["horizon_min"], headline["statistic"]) == (1440, "mean")
    assert headline["p_onset"]["mean"] == pytest.approx(sum(1 - math.exp(-1440 * mu) for mu in rates) / 3)
    assert "in the next 24 hours reached 34%" in tile["alert"]["explanation"]


def test_no_policy_is_suggested_for_a_ward_that_does_not_exist(ward):
    assert "no ward" in refusal(ward.api.post("/v1/wards/nowhere/policy/suggestions", json={}), 404)
