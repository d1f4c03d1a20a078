"""The service with the families that learn patients and tell behaviours apart."""

import pytest

from app.forecasts import memories
from inference.onsets import BEHAVIORS
from tests.inference.cohorts import example
from tests.support.ward import ok


@pytest.fixture
def personal(ward):
    ward.use_posterior(example("personal", draws=50))
    return ward


def past_session(ward, patient, hours_ago, onsets):
    """An ended hour with one onset every five minutes, from its start. Returns its URL."""
    ward.start(patient, minutes_ago=60 * hours_ago)
    path = ward.path(patient)
    episodes = [ward.episode(3600 * hours_ago - 300 * number) for number in range(onsets)]
    ok(ward.api.post(f"{path}/onsets/batch", json={"onsets": episodes}))
    ok(ward.api.post(f"{path}/end", json={"ended_at": ward.time(minutes=60 - 60 * hours_ago)}))
    del ward.observed[patient]
    return path


def chance(forecast):
    return forecast["horizons"][1]["p_onset"]["median"]


def test_what_was_learned_carries_into_the_next_session_on_any_replica(personal):
    for hours_ago in (6, 3):
        past_session(personal, "busy", hours_ago, onsets=10)
        past_session(personal, "calm", hours_ago, onsets=0)
    busy, new, calm = (personal.forecast(patient) for patient in ("busy", "new", "calm"))
    assert chance(busy) > chance(new) > chance(calm)

    other = personal.client(personal.admin_token, personal.add_replica().url)
    assert ok(other.get(f"{personal.path('busy')}/forecast")) == busy
    personal.restart()
    assert personal.forecast("busy") == busy
    comparison = ok(personal.api.get(f"{personal.path('busy')}/timeline"))["comparison"]
    assert comparison["individual"]
    assert comparison["patient_baseline"]["median"] > comparison["unit_baseline"]["median"]


def test_quiet_minutes_lower_a_patients_baseline(personal):
    before = chance(personal.forecast())
    personal.advance(minutes=30)
    assert chance(personal.forecast()) < before


def test_a_late_upload_to_an_earlier_session_reaches_the_open_one(personal):
    earlier = past_session(personal, "P01", 3, onsets=0)
    before = personal.forecast()
    ok(personal.api.post(f"{earlier}/onsets", json=personal.episode(2.5 * 3600, id="late")), 201)
    after = personal.forecast()
    assert chance(after) > chance(before)
    personal.restart()
    assert personal.forecast() == after
    ok(personal.api.delete(f"{earlier}/onsets/late"))
    assert personal.forecast() == before


def test_changing_later_episodes_leaves_earlier_forecasts_unchanged(personal):
    earlier = past_session(personal, "P01", 6, onsets=3)
    moment = {"at": personal.time(minutes=-340)}
    then = ok(personal.api.get(f"{earlier}/forecast", params=moment))

    ok(personal.api.post(f"{earlier}/onsets", json=personal.episode(339 * 60, id="later")), 201)
    ok(personal.api.patch(f"{earlier}/onsets/later", json={"at": personal.time(minutes=-320)}))
    past_session(personal, "P01", 3, onsets=12)
    personal.record_burst()
    assert ok(personal.api.get(f"{earlier}/forecast", params=moment)) == then


def test_a_new_session_learns_only_from_the_one_before_it(personal, monkeypatch):
    for hours_ago in (12, 9, 6, 3):
        past_session(personal, "P01", hours_ago, onsets=2)
    replayed, real = [], memories.episodes_of
    monkeypatch.setattr(memories, "episodes_of", lambda tx, past: replayed.append(past.id) or real(tx, past))
    personal.record_burst()
    assert len(replayed) == 1


def test_a_rule_can_name_a_behaviour(ward):
    matrix = {f"alpha_{a}_to_{b}": 0.9 * (a == b) for a in BEHAVIORS for b in BEHAVIORS}
    ward.use_model("marked", beta=0.4, **{f"mu_{behavior}": 0.005 for behavior in BEHAVIORS}, **matrix)
    rule = {"level": "high", "measure": "p_onset", "horizon_min": 5, "raise_at": 0.5, "clear_at": 0.3}
    ward.set_policy(rules=[rule | {"behavior": "ATO"}])

    self_injury = ward.record("P01", behavior="SIB")
    by_behavior = self_injury["forecast"]["horizons"][1]["p_behavior"]
    assert by_behavior["SIB"]["median"] > 0.5 > by_behavior["ATO"]["median"]
    assert self_injury["alert"] is None
    assert "aggression towards others" in ward.record("P02", behavior="ATO")["alert"]["explanation"]


def test_an_alert_says_whether_the_baseline_or_recent_onsets_drove_it(ward):
    assert "driven mainly by recent onsets (1 so far" in ward.record("P01")["alert"]["explanation"]
    ward.use_model("exp", mu=0.3, alpha=0.1, beta=0.4)
    assert "the unit's usual rate" in ward.record("P02")["alert"]["explanation"]
