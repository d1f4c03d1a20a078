from app.context import vocabulary
from app.context.vocabulary import Term
from tests.support.context import names, note, take_starter_set
from tests.support.ward import TESTER, ok, refusal


def test_a_unit_makes_the_words_its_own(ward):
    def put(name, **body):
        return ward.api.put(f"/v1/vocabulary/{name}", json=body)

    def listed(**query):
        return names(ok(ward.api.get("/v1/vocabulary", params=query))["items"])

    assert listed() == []
    pacing = {"name": "pacing", "kind": "cue", "label": "Up and down", "counts_as": None, "retired": False}
    assert ok(put("pacing", kind="cue", label="Up and down"), 201) == pacing
    assert ok(put("pacing", kind="cue"), 200) == pacing
    assert "pacing" not in names(take_starter_set(ward))
    assert take_starter_set(ward) == []
    assert listed(kind="cue")[0] == "pacing"

    assert "must count as one of SIB" in refusal(put("spitting", kind="behavior"), 422)
    assert "only a behaviour" in refusal(put("bell", kind="cue", counts_as="SIB"), 422)
    assert "only count as itself" in refusal(put("SIB", kind="behavior", counts_as="ED"), 422)
    ok(put("noise", kind="state"), 200)
    ward.start()
    note(ward, "pacing")
    assert "has been recorded as a cue" in refusal(put("pacing", kind="state"), 409)

    assert ok(ward.api.delete("/v1/vocabulary/pacing"))["retired"]
    assert "pacing" not in listed()
    assert "pacing" in listed(include_retired=True)
    note(ward, "pacing")  # from a tablet that was offline
    assert "no name" in refusal(ward.api.delete("/v1/vocabulary/unheard-of"), 404)

    with ward.db.write() as tx:
        filler = [Term(name=f"c{n}", kind="cue", label="c") for n in range(200 - len(listed()))]
        vocabulary.define_missing(tx, TESTER, filler)
    for name in ("one-more", "pacing"):
        assert "limit of 200" in refusal(put(name, kind="cue"), 422)
    ok(put("c0", kind="cue", label="Still editable"), 200)
    actions = {entry["action"] for entry in ok(ward.api.get("/v1/admin/audit"))["items"]}
    assert {"vocabulary.added", "vocabulary.changed"} <= actions


def test_each_patients_buttons_keep_their_places(ward):
    def shown(patient="P01"):
        buttons = ok(ward.api.get(f"/v1/patients/{patient}/buttons"))
        return names(buttons["behaviors"]), names(buttons["context"])

    def choose(*chosen):
        return ward.api.put("/v1/patients/P01/buttons", json={"names": chosen})

    ward.start()
    ward.start("bed 4/B")
    assert shown() == (["SIB", "ED", "ATO"], [])
    ok(ward.api.put("/v1/vocabulary/head-hitting", json={"kind": "behavior", "counts_as": "SIB"}))
    assert shown() == (["head-hitting", "ED", "ATO"], [])

    take_starter_set(ward)
    ok(choose("hitting", None, "head-hitting", "ED", "school", None, "pacing"))
    assert shown() == (["hitting", None, "head-hitting", "ED"], ["school", None, "pacing"])
    ok(ward.api.delete("/v1/vocabulary/hitting"))
    assert shown()[0] == [None, None, "head-hitting", "ED"]
    default = ok(ward.api.get("/v1/buttons"))
    assert shown("bed 4%2FB") == (names(default["behaviors"]), names(default["context"]))

    assert "not in the vocabulary" in refusal(choose("flying"), 422)
    assert "is a response" in refusal(choose("restraint"), 422)
    assert "more than one place" in refusal(choose("ED", "ED"), 422)
    assert "limit is 12" in refusal(choose("ED", *[None] * 12), 422)
    assert ok(choose()) == default
    refusal(ward.api.get("/v1/patients/nobody/buttons"), 404)
