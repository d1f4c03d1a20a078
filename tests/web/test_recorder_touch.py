"""The recorder under a finger, and across a reload."""

import pytest
from playwright.sync_api import expect

from app.clock import MINUTE, SECOND
from tests.web.bedside import SKIPPING_CLOCK, Finger, come_online, go_offline, reload, skip, tap
from tests.web.devices import all_sent, click, enter, episodes, ms, pad, until

pytestmark = pytest.mark.slow


def test_a_swipe_scrolls_and_records_nothing_while_a_press_keeps_the_time_of_its_touch(ward, devices):
    phone = devices.recorder(size="phone", has_touch=True, is_mobile=True)
    finger = Finger(phone)
    finger.down(pad(phone, "ATO"))
    finger.slide(-30, -40, -40, -40)
    finger.up()
    expect(pad(phone, "ATO")).to_contain_text("not recorded")
    assert phone.evaluate("scrollY") > 0

    finger.down(pad(phone, "ED"))  # it rests before it swipes
    until(phone, lambda: any(one["behavior"] == "ED" for one in episodes(ward)))
    finger.slide(30, 40, 40)
    finger.up()
    all_sent(phone)
    assert episodes(ward) == []

    phone.evaluate("""async () => {
        const { now } = await import("/static/js/core/clock.js");
        addEventListener("pointerdown", ({ timeStamp }) => {
            window.touchedAt = now() - performance.now() + timeStamp;
        });
    }""")
    finger.down(pad(phone))
    finger.slide(5, 10)  # no finger is quite still
    [held] = until(phone, lambda: episodes(ward))
    assert held["ongoing"]
    assert ms(held["at"]) == pytest.approx(phone.evaluate("touchedAt"), abs=100)
    finger.slide(50)
    finger.up()
    all_sent(phone)
    assert [(one["behavior"], one["ongoing"]) for one in episodes(ward)] == [("SIB", False)]


@pytest.mark.extended
def test_the_list_undo_the_sound_and_a_running_episode_survive_a_reload_offline(ward, devices):
    tablet = devices.recorder()
    tap(tablet, "SIB", "ATO")
    click(tablet, "Silent")
    all_sent(tablet)
    go_offline(tablet)
    reload(tablet)
    expect(tablet.locator(".entries .behavior")).to_have_text(["ATO", "SIB"])
    expect(tablet.get_by_role("button", name="Sound on")).to_be_visible()
    click(tablet, "Undo")

    click(tablet, "More")
    tablet.get_by_label("Tap to start").check()
    click(tablet, "Close")
    pad(tablet, "ED").evaluate("pad => pad.click()")
    expect(pad(tablet, "ED")).to_contain_text("Tap to stop")
    reload(tablet)
    expect(pad(tablet, "ED")).to_contain_text("Tap to stop")
    come_online(tablet)
    assert [(one["behavior"], one["ongoing"]) for one in episodes(ward)] == [("SIB", False), ("ED", True)]
    before = ward.clock()
    tap(tablet, "ED")
    expect(pad(tablet, "ED")).to_contain_text("Tap to start")
    all_sent(tablet)
    [_, ended] = episodes(ward)
    assert before - SECOND < ms(ended["ended_at"]) < ward.clock() + SECOND


@pytest.mark.extended
def test_a_button_held_for_minutes_asks_whether_the_episode_goes_on(ward, devices):
    tablet = devices.recorder(script=SKIPPING_CLOCK)
    tablet.keyboard.down("2")
    until(tablet, lambda: episodes(ward))
    question = tablet.get_by_text("Is ED still going on?")
    skip(tablet, ward, 6 * MINUTE)
    expect(question).to_be_visible()
    click(tablet, "Still going on")
    expect(question).to_have_count(0)
    assert episodes(ward)[0]["ongoing"]
    skip(tablet, ward, 6 * MINUTE)
    click(tablet, "It has ended")
    enter(tablet, length=400)
    click(tablet, "Save")
    tablet.keyboard.up("2")
    all_sent(tablet)
    [episode] = episodes(ward)
    assert ms(episode["ended_at"]) - ms(episode["at"]) == 400 * SECOND
