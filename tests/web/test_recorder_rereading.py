"""A recorder in contact reads its lists again only when they have changed, or after two minutes."""

import pytest
from playwright.sync_api import expect

from tests.support.ward import ok
from tests.web.bedside import SKIPPING_CLOCK, admit, give_own_buttons, skip

pytestmark = [pytest.mark.slow, pytest.mark.extended]


def test_lists_are_read_again_after_a_change_or_two_minutes_and_not_before(ward, devices):
    def beat():
        with tablet.expect_response("**/heartbeat"):
            pass

    admit(ward)
    give_own_buttons(ward)
    tablet, read = devices.recorder(script=SKIPPING_CLOCK), []
    beat()
    skip(tablet, ward, 21_000)
    beat()
    beat()
    tablet.on("request", lambda request: request.url.endswith("/onsets") and read.append(request))
    skip(tablet, ward, 21_000)
    beat()
    beat()
    assert read == []

    ok(ward.api.post("/v1/patients/P01/context", json={"id": "cue", "name": "pacing"}))
    expect(tablet.locator(".side")).to_contain_text("Pacing")
    ok(ward.api.post("/v1/patients/P01/context", json={"id": "response", "name": "quiet-room"}))
    skip(tablet, ward, 121_000)
    expect(tablet.locator(".side")).to_contain_text("Quiet room")


def test_the_vocabulary_is_read_again_with_new_buttons_and_not_every_minute(ward, devices):
    admit(ward)
    tablet, read = devices.recorder(script=SKIPPING_CLOCK), []

    def a_minute_later():
        with tablet.expect_response("**/P01/buttons", timeout=60_000):
            skip(tablet, ward, 56_000)

    with tablet.expect_response("**/heartbeat"):
        pass
    tablet.on("request", lambda request: "/v1/vocabulary" in request.url and read.append(request))
    a_minute_later()
    with tablet.expect_response("**/heartbeat"):
        pass
    assert read == []

    give_own_buttons(ward)
    with tablet.expect_response("**/v1/vocabulary?*", timeout=60_000):
        a_minute_later()
