from app.clock import MINUTE, SECOND
from app.demo.tablet import Script, Tablet
from inference.onsets import Episode
from tests.support.ward import ok


def test_a_script_is_recorded_as_it_happens(ward):
    script = Script(5 * MINUTE, [Episode(0, 2 * SECOND, "SIB"), Episode(70 * SECOND, 90 * SECOND, "ED")])
    tablet = Tablet(ward.api, "main", "P01")
    tablet.begin(script, ward.clock() - MINUTE, ward.clock())
    [session] = ok(ward.api.get("/v1/sessions"))["items"]

    def after(seconds):
        ward.clock.now += seconds * SECOND
        tablet.play(ward.clock())
        recorded = ok(ward.api.get(f"/v1/sessions/{session['id']}/onsets"))["items"]
        return [(episode["behavior"], episode["ongoing"]) for episode in recorded]

    assert after(0) == [("SIB", False)]
    assert after(15) == [("SIB", False), ("ED", True)]
    assert after(15) == [("SIB", False), ("ED", False)]
    assert not tablet.is_idle
    after(210)
    assert tablet.is_idle
    assert ok(ward.api.get(f"/v1/sessions/{session['id']}"))["ended_at"] == ward.time()
