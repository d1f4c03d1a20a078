from concurrent.futures import ThreadPoolExecutor

import pytest

from app.sessions import observation
from tests.support.ward import ok, refusal

NEW = {"patient_id": "P01", "ward": "main"}


def start(ward, /, **fields):
    return ward.api.post("/v1/sessions", json=NEW | fields)


def test_a_repeated_start_is_the_same_session(ward):
    first = ok(start(ward, id="s-17"), 201)
    ward.advance(seconds=5, heartbeats=False)
    assert ok(start(ward, id="s-17"), 200) == first
    assert "another patient" in refusal(start(ward, id="s-17", patient_id="P02"), 409)


def test_a_patient_has_one_open_session_even_when_tablets_race(ward):
    with ThreadPoolExecutor(6) as pool:
        answers = list(pool.map(lambda _: start(ward), range(6)))
    assert sorted(answer.status_code for answer in answers) == [201] + [409] * 5
    [session_id] = {answer.json()["session_id"] for answer in answers}

    ok(ward.api.post(f"/v1/sessions/{session_id}/end"))
    ok(start(ward), 201)


def test_two_encodings_of_one_id_are_one_patient(ward):
    ok(start(ward, patient_id="\u00e9"), 201)
    ok(start(ward, patient_id="e\u0301"), 409)
    assert len(ok(ward.api.get("/v1/sessions", params={"patient_id": "e\u0301"}))["items"]) == 1


def test_times_are_answered_in_utc(ward):
    assert (
        ok(start(ward, started_at="2026-03-02T08:15:00.25-05:00"))["started_at"] == "2026-03-02T13:15:00.250Z"
    )


def test_a_bad_session_is_refused_with_its_cause(ward):
    for fields, status, cause in [
        ({"started_at": "2026-03-02T13:00:00"}, 422, "no time zone"),
        ({"started_at": 1772456400}, 422, "RFC 3339"),
        ({"started_at": "2026-02-30T13:00:00Z"}, 422, "day"),
        ({"ward": "east"}, 404, "no ward 'east'"),
        ({"id": "a/b"}, 422, "slash"),
        ({"patient_id": ""}, 422, "patient_id"),
        ({"patient_id": "P\0"}, 422, "control characters"),
        ({"patient": "P01"}, 422, "patient: Extra"),
    ]:
        assert cause in refusal(start(ward, **fields), status)
    assert ok(ward.api.get("/v1/sessions"))["items"] == []


def test_ending_is_repeatable_and_never_cuts_off_an_episode(ward):
    ward.record(seconds_ago=60)
    end = f"{ward.path()}/end"
    assert "last episode" in refusal(ward.api.post(end, json={"ended_at": ward.time(-61)}), 422)
    ended = ok(ward.api.post(end, json={"ended_at": ward.time(-60)}))
    assert ok(ward.api.post(end)) == ok(ward.api.post(end, json={"ended_at": ward.time(-60)})) == ended
    assert "ended already" in refusal(ward.api.post(end, json={"ended_at": ward.time()}), 409)


def test_an_episode_from_before_the_end_is_accepted_afterwards(ward):
    path = ward.path()
    ward.end()
    ward.advance(minutes=5)
    late = ok(ward.api.post(f"{path}/onsets", json=ward.episode(300, ended_at=ward.time(-290))), 201)
    assert (late["forecast"]["onsets"], late["forecast"]["stale"], late["alert"]) == (1, True, None)
    assert "after the session's end" in refusal(ward.api.post(f"{path}/onsets", json=ward.episode(299)), 422)


def test_lists_page_without_gaps_or_repeats(ward):
    started = [ward.start(f"P{number}") for number in range(5)]
    for path, field in [("/v1/sessions", "id"), ("/v1/wards/main/patients", "open_session_id")]:
        found, query = [], {"limit": 2}
        while True:
            page = ok(ward.api.get(path, params=query))
            found += [item[field] for item in page["items"]]
            if page["next"] is None:
                break
            query["cursor"] = page["next"]
        assert found == started[::-1]
    assert "cursor" in refusal(ward.api.get("/v1/sessions", params={"cursor": "7"}), 422)


@pytest.mark.parametrize("database_url", ["postgres"], indirect=True)
def test_a_start_that_races_the_end_of_the_previous_session_succeeds(ward, monkeypatch):
    ward.start()
    repeated = observation._repeated

    def after_the_end(*arguments):
        ward.end()
        return repeated(*arguments)

    monkeypatch.setattr(observation, "_repeated", after_the_end)
    assert ok(start(ward, id="next"), 201)["id"] == "next"
