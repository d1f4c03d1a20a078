from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import select

from app.clock import SECOND
from app.context import bulk
from app.context.bulk import Entry
from app.context.tables import context_entries, patient_buttons
from app.errors import InvalidInput
from tests.support.context import context_of, names, note, post_context, take_starter_set
from tests.support.ward import TESTER, ok, refusal

PATH = "/v1/patients/P01/context"


@pytest.fixture(autouse=True)
def unit(ward):
    take_starter_set(ward)
    ward.start()


def test_an_entry_is_repeatable_corrected_and_retracted(ward):
    sent = {"id": "s", "name": "school", "at": ward.time(minutes=-20)}
    with ThreadPoolExecutor(4) as pool:
        answers = list(pool.map(lambda _: ward.api.post(PATH, json=sent), range(4)))
    assert sorted(answer.status_code for answer in answers) == [200, 200, 200, 201]
    assert "other content" in refusal(ward.api.post(PATH, json=sent | {"name": "meal"}), 409)
    note(ward, "baseline", at=ward.time(minutes=-900))
    note(ward, "new-dose", at=ward.time(minutes=-60), value=0.5, note="at night")
    note(ward, "hours-slept", at=ward.time(minutes=-300), value=6, ended_at=ward.time(minutes=600))
    note(ward, "heart-rate", at=ward.time(minutes=-9), value=90, ended_at=ward.time(minutes=-4))
    note(ward, "pacing")
    assert names(context_of(ward, current=True)) == ["hours-slept", "new-dose", "school"]
    assert names(context_of(ward, kind="level", to=ward.time(minutes=-10))) == ["hours-slept"]
    assert names(context_of(ward, kind=["cue", "state"])) == ["school", "pacing"]

    ended = ok(ward.api.patch(f"{PATH}/s", json={"ended_at": ward.time()}))
    assert (ended["kind"], ended["ended_at"], ended["recorded_by"]) == ("state", ward.time(), "admin")
    assert ok(ward.api.post(PATH, json=sent), 200) == ended
    assert "school" not in names(context_of(ward, current=True))
    assert "has no end" in refusal(ward.api.patch(f"{PATH}/s", json={"name": "pacing"}), 422)
    assert ok(ward.api.patch(f"{PATH}/s", json={"ended_at": None}))["ended_at"] is None

    for _ in range(2):
        assert ok(ward.api.delete(f"{PATH}/s"))["retracted"]
    assert ok(ward.api.post(PATH, json=sent), 200)["retracted"]
    assert "was retracted" in refusal(ward.api.patch(f"{PATH}/s", json={"note": "x"}), 409)
    assert context_of(ward, name="school") == []
    assert len(context_of(ward, name="school", include_retracted=True)) == 1
    audit = ok(ward.api.get("/v1/admin/audit", params={"patient_id": "P01"}))["items"]
    assert sorted(entry["action"] for entry in audit if entry["subject"] == "s") == [
        "context.corrected",
        "context.corrected",
        "context.recorded",
        "context.retracted",
    ]


def test_a_refusal_names_its_cause_and_spares_the_rest_of_a_batch(ward):
    others = ward.record_burst("P02")["id"]
    refused = {
        "not in the vocabulary": {"name": "flying"},
        "is a behaviour": {"name": "hitting"},
        "has no end": {"name": "pacing", "ended_at": ward.time()},
        "ends before": {"name": "meal", "ended_at": ward.time(-1)},
        "needs a number": {"name": "heart-rate"},
        "has no number": {"name": "meal", "value": 1},
        "2 minutes ahead": {"name": "pacing", "at": ward.time(minutes=3)},
        "has no alert": {"name": "break", "alert_id": others},
        "another patient's": {"name": "pacing", "session_id": ward.observed["P02"]},
        "2000": {"name": "pacing", "note": "x" * 2001},
        "every 5 s": {"name": "heart-rate", "value": 80, "at": ward.time(-4.999)},
    }
    note(ward, "heart-rate", value=80)
    note(ward, "break", alert_id=ward.record_burst()["id"])
    for cause, fields in refused.items():
        assert cause in refusal(post_context(ward, **fields), 422)

    readings = [{"name": "heart-rate", "value": 70, "at": ward.time(-5 * n)} for n in range(1, 251)]
    entries = [{"id": f"b{n}"} | one for n, one in enumerate([*refused.values(), *readings, readings[0]])]
    batch = {"entries": [*entries, entries[-2], "nonsense"]}
    results = ok(ward.api.post(f"{PATH}/batch", json=batch))["results"]
    assert [one["status"] for one in results] == [422] * len(refused) + [201] * 250 + [422, 200, 422]
    assert all(cause in one["detail"] for cause, one in zip(refused, results, strict=False))
    assert len(context_of(ward, name="heart-rate")) == 251
    assert "limit of 1,000" in refusal(ward.api.post(f"{PATH}/batch", json={"entries": [{}] * 1001}), 413)
    ok(ward.api.patch(f"{PATH}/b20", json={"value": 71}))
    assert "every 5 s" in refusal(ward.api.patch(f"{PATH}/b20", json={"at": ward.time(-7)}), 422)


def test_context_follows_its_session_and_its_patient_until_erasure(ward):
    session = ward.observed.pop("P01")
    note(ward, "pacing", id="same", session_id=session)
    note(ward, "baseline", id="same-too")
    ward.start("P02")
    ward.end("P02")
    note(ward, "noise", "P02", id="same-too")
    ok(ward.api.put("/v1/patients/P01/buttons", json={"names": ["hitting"]}))

    ok(ward.api.patch(f"/v1/sessions/{session}", json={"patient_id": "P02"}))
    assert note(ward, "demand", session_id=session)["patient_id"] == "P02"
    assert names(context_of(ward)) == ["baseline"]
    assert sorted(names(context_of(ward, "P02"))) == ["demand", "noise", "pacing"]
    ok(ward.api.delete(f"/v1/sessions/{session}"))
    assert note(ward, "denied", "P02", session_id=session)["retracted"]
    assert names(context_of(ward, "P02")) == ["noise"]

    ok(ward.api.post("/v1/patients/P01/merge", json={"into": "P02"}))
    assert sorted(names(context_of(ward, "P02"))) == ["baseline", "noise"]
    assert ok(ward.api.get("/v1/patients/P02/buttons"))["names"] == ["hitting"]
    ok(ward.api.post("/v1/admin/patients/erase", json={"patient_id": "P02", "confirm": "P02"}))
    with ward.db.read() as tx:
        assert tx.execute(select(context_entries)).all() == tx.execute(select(patient_buttons)).all() == []
    assert "pacing" not in ward.api.get("/v1/admin/audit", params={"ward": "main"}).text


def test_entries_in_bulk_are_stored_once_and_read_back_whole(ward, monkeypatch):
    monkeypatch.setattr(bulk, "_ROWS_PER_READ", 2)
    at = ward.clock() - 100 * SECOND
    entries = [
        Entry("P01", "cue", "bell", at),
        Entry("P01", "cue", "bell", at),
        Entry("P01", "cue", "bell", at),
        Entry("P01", "state", "school", at + 1, at + 9, note="maths"),
        Entry("P01", "level", "heart-rate", at + 2, value=88.5),
    ]

    def add(*entries):
        with ward.db.write() as tx:
            return bulk.add(tx, TESTER, entries, None)

    assert [term.name for term in add(*entries[1:]).terms] == ["bell"]
    again = add(*entries[:3], entries[3]._replace(ended_at=None))
    assert (again.new, again.known, again.differing) == (entries[:1], 3, 1)
    assert list(bulk.read(ward.db, ["P01"])) == entries
    assert list(bulk.read(ward.db, ["P01"], since=at + 5)) == entries[3:4]
    for cause, entry in {
        "is a cue, so it cannot also be a state": Entry("P01", "state", "bell", at),
        "every 5 s": Entry("P01", "level", "heart-rate", at, value=1),
        "is not one of cue, state": Entry("P01", "mood", "low", at),
        "slash": Entry("P01", "cue", "hit/kick", at),
        "finite": Entry("P01", "level", "weight", at, value=float("nan")),
    }.items():
        with pytest.raises(InvalidInput, match=cause):
            add(entry)


def test_a_responder_says_what_was_done_and_a_former_ward_only_what_came_before_the_transfer(ward):
    def post(client, name, **fields):
        return client.post(PATH, json={"id": name, "name": name} | fields)

    responder, tablet = (ward.client(ward.token(role)) for role in ("responder", "observer"))
    ok(post(responder, "break"), 201)
    assert "role observer" in refusal(post(responder, "pacing"), 403)
    ok(post(tablet, "demand"), 201)
    assert ok(responder.delete(f"{PATH}/break"))["retracted"]
    refusal(responder.delete(f"{PATH}/demand"), 403)
    assert names(context_of(ward)) == ["demand"]
    before = {"at": ward.time(-5), "session_id": ward.observed["P01"]}
    ward.token("viewer", ["east"])
    ok(ward.api.put("/v1/patients/P01", json={"ward": "east"}))
    ok(post(tablet, "pacing", **before), 201)
    refusal(post(tablet, "noise", **before | {"at": ward.time(5)}), 403)
    refusal(post(tablet, "noise", at=before["at"]), 403)
    refusal(tablet.get(PATH), 403)
