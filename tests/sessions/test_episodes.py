import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from app.alerts import events
from tests.support.ward import ok, refusal


def post(ward, episode):
    return ward.api.post(f"{ward.path()}/onsets", json=episode)


def stored(ward, **query):
    return ok(ward.api.get(f"{ward.path()}/onsets", params=query))["items"]


def test_a_repeat_is_stored_once_and_other_content_is_a_conflict(ward):
    episode = {"id": "a", "behavior": "ED"}
    first = ok(post(ward, episode), 201)["onset"]
    ward.advance(seconds=3)
    assert ok(post(ward, episode), 200)["onset"] == first
    assert "other content" in refusal(post(ward, episode | {"behavior": "ATO"}), 409)
    assert stored(ward) == [first]


def test_racing_repeats_are_stored_once(ward):
    ward.start()
    episodes = [ward.episode(seconds_ago) for seconds_ago in range(5)] * 4
    with ThreadPoolExecutor(6) as pool:
        statuses = [answer.status_code for answer in pool.map(lambda e: post(ward, e), episodes)]
    assert sorted(statuses) == [200] * 15 + [201] * 5
    assert ward.forecast()["onsets"] == 5


def test_overlapping_episodes_are_all_stored_and_make_one_onset(ward):
    ward.record(seconds_ago=10, ended_at=ward.time(-5))
    assert ward.record(seconds_ago=4.75, behavior="ED")["forecast"]["onsets"] == 1
    assert ward.record(seconds_ago=4.499)["forecast"]["onsets"] == 2
    assert len(stored(ward)) == 3


def test_a_correction_keeps_the_earlier_value_and_survives_a_late_repeat(ward):
    episode = ward.episode(30, id="a")
    post(ward, episode)
    change = {"behavior": "ATO", "at": ward.time(-40), "ended_at": ward.time(-35)}
    corrected = ok(ward.api.patch(f"{ward.path()}/onsets/a", json=change))["onset"]
    assert change.items() <= corrected.items()
    assert ok(post(ward, episode), 200)["onset"] == corrected

    [entry] = ok(ward.api.get("/v1/admin/audit", params={"action": "episode.corrected"}))["items"]
    assert episode.items() <= entry["detail"]["before"].items()
    assert ok(ward.api.patch(f"{ward.path()}/onsets/a", json={"ended_at": None}))["onset"]["ended_at"] is None
    assert "before its start" in refusal(
        ward.api.patch(f"{ward.path()}/onsets/a", json={"ended_at": ward.time(-41)}), 422
    )


def test_a_late_repeat_does_not_bring_back_a_retracted_episode(ward):
    episode = ward.episode(id="a")
    post(ward, episode)
    for _ in range(2):
        assert ok(ward.api.delete(f"{ward.path()}/onsets/a"), 200)["forecast"]["onsets"] == 0
    assert ok(post(ward, episode), 200)["forecast"]["onsets"] == 0
    assert stored(ward) == []
    assert stored(ward, include_retracted=True)[0]["retracted"]
    assert "retracted" in refusal(ward.api.patch(f"{ward.path()}/onsets/a", json={"behavior": "ED"}), 409)


def test_one_bad_item_does_not_lose_the_rest_of_a_batch(ward):
    good = ward.episode(50)
    items = [
        good,
        good,
        good | {"behavior": "ED"},
        ward.episode(behavior="HIT"),
        7,
        ward.episode(9999),
        ward.episode(),
    ]
    results = ok(ward.api.post(f"{ward.path()}/onsets/batch", json={"onsets": items}), 200)["results"]
    assert [result["status"] for result in results] == [201, 200, 409, 422, 422, 422, 201]
    assert results[3]["id"] == items[3]["id"]
    assert "behavior" in results[3]["detail"]
    assert [episode["id"] for episode in stored(ward)] == [good["id"], items[-1]["id"]]


def test_a_bad_episode_is_refused_with_its_cause_and_stores_nothing(ward):
    for fields, cause in [
        ({"at": "2026-03-02T13:59:00"}, "at: has no time zone"),
        ({"behavior": "HIT"}, "'SIB', 'ED', 'ATO' or 'OTHER'"),
        ({"at": float("nan")}, "at: is not an RFC 3339 time"),
        ({"ended_at": ward.time(-1)}, "ends before its start"),
        ({"at": ward.time(minutes=-31)}, "before the session's start"),
        ({"id": "\ud800"}, "id"),
        ({"time": ward.time(-5)}, "time: Extra"),
    ]:
        body = json.dumps(ward.episode() | fields)
        answer = ward.api.post(
            f"{ward.path()}/onsets", content=body, headers={"Content-Type": "application/json"}
        )
        assert cause in refusal(answer, 422)
    assert stored(ward, include_retracted=True) == []


def test_a_body_that_is_not_json_is_refused_with_its_cause(ward):
    path = f"{ward.path()}/onsets"
    assert "not valid JSON" in refusal(
        ward.api.post(path, content="{", headers={"Content-Type": "application/json"}), 422
    )
    assert "Content-Type" in refusal(ward.api.post(path, data={"id": "a"}), 415)


def test_a_failure_before_the_commit_leaves_neither_episode_nor_state(ward):
    ward.record(seconds_ago=1500)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(events, "append", lambda *_: 1 / 0)
        failing = ward.client(ward.admin_token)
        assert failing.post(f"{ward.path()}/onsets", json=ward.episode()).status_code == 500
    assert (len(stored(ward)), ward.alerts()) == (1, [])

    # The next episode gets the revision that the failed one had.
    other = ward.client(ward.admin_token, ward.add_replica().url)
    theirs = ok(other.post(f"{ward.path()}/onsets", json=ward.episode(1200)))["forecast"]
    assert ward.forecast() == theirs
