import re
from datetime import UTC, datetime

import pytest
from playwright.sync_api import expect

from app.clock import MINUTE, SECOND, system_clock, to_ms
from tests.support.ward import ok
from tests.web.bedside import clock_off_by
from tests.web.devices import (
    LAN_HOST,
    SIZES,
    all_sent,
    click,
    enter,
    episodes,
    follow_open_session,
    ms,
    pad,
    pick,
    until,
)

pytestmark = pytest.mark.slow


def length(episode):
    return ms(episode["ended_at"]) - ms(episode["at"])


def test_a_hold_is_sent_at_the_press_and_ended_at_the_release(ward, devices):
    tablet, board = devices.recorder(), devices.board()
    pad(tablet, "ED").hover()
    tablet.mouse.down()
    [held] = until(tablet, lambda: episodes(ward))
    assert (held["behavior"], held["ongoing"]) == ("ED", True)
    expect(board.locator(".tile")).to_contain_text("Episode in progress")
    expect(board.locator(".tile .chance")).to_have_count(0)
    tablet.wait_for_timeout(5500)  # longer than the release of a dead page waits
    assert episodes(ward)[0]["ongoing"]
    before = ward.clock()
    tablet.mouse.up()
    all_sent(tablet)
    [ended] = episodes(ward)
    assert not ended["ongoing"]
    assert before - SECOND < ms(ended["ended_at"]) < ward.clock() + SECOND


def test_keys_record_undo_and_correct(ward, devices):
    tablet = devices.recorder()
    for key in "123":
        tablet.keyboard.press(key)
    pad(tablet, "ED").focus()
    tablet.keyboard.press("Space")
    tablet.keyboard.press("Enter")
    tablet.keyboard.press("u")
    all_sent(tablet)
    assert [one["behavior"] for one in episodes(ward)] == ["SIB", "ED", "ATO", "ED"]

    first = episodes(ward)[0]
    tablet.locator(".entries button").last.focus()
    tablet.keyboard.press("Enter")
    tablet.locator("select[name=behavior]").select_option("OTHER")
    tablet.locator("[name=length]").fill("")
    tablet.keyboard.type("12")  # digits in a field are not the pads' keys
    tablet.keyboard.press("Enter")
    expect(tablet.locator(".entries li").last).to_contain_text("12.0 s")
    all_sent(tablet)
    corrected, *others = episodes(ward)
    assert (corrected["at"], corrected["behavior"], length(corrected)) == (first["at"], "OTHER", 12_000)
    assert len(others) == 3


def test_a_screen_readers_click_records_an_instant(ward, devices):
    tablet = devices.recorder()
    pad(tablet).evaluate("pad => { pad.click(); pad.click(); }")
    all_sent(tablet)
    assert [length(one) for one in episodes(ward)] == [0, 0]


def test_each_finger_holds_its_own_episode_and_a_cancelled_touch_ends_it(ward, devices):
    tablet = devices.recorder(has_touch=True)
    screen = tablet.context.new_cdp_session(tablet)

    def finger(number, behavior):
        box = pad(tablet, behavior).bounding_box()
        return {"id": number, "x": box["x"] + 40 * number, "y": box["y"] + 100}

    def touch(kind, *fingers):
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": list(fingers)})

    def ongoing():
        return {one["behavior"]: one["ongoing"] for one in episodes(ward)}

    one, two, three = finger(1, "SIB"), finger(2, "SIB"), finger(3, "ATO")
    touch("touchStart", one, two, three)
    until(tablet, lambda: ongoing() == {"SIB": True, "ATO": True})
    touch("touchEnd", one, three)
    until(tablet, lambda: ongoing() == {"SIB": True, "ATO": False})
    touch("touchCancel")
    until(tablet, lambda: ongoing() == {"SIB": False, "ATO": False})
    assert len(episodes(ward)) == 2

    pad(tablet, "ED").tap()
    all_sent(tablet)
    assert len(episodes(ward)) == 3


def test_a_second_tablet_takes_over_and_cannot_undo_a_colleagues_entry(ward, devices):
    first = devices.recorder()
    pad(first).click()
    all_sent(first)
    second = devices.open("record", "observer")
    second.get_by_role("button", name="P01 Join session").click()
    click(second, "Take over")
    expect(second.locator(".entries li")).to_have_count(1)
    expect(second.get_by_role("button", name="Undo")).to_be_disabled()
    pad(second, "ATO").click()
    expect(second.locator(".entries li")).to_have_count(2)
    expect(first.locator("main")).to_contain_text("has taken over. This tablet has stopped recording.")

    click(second, "End session")
    click(second, "End session")
    expect(first.locator("main")).to_contain_text("observer · Ended")
    assert len(ok(ward.api.get("/v1/sessions"))["items"]) == 1


def test_a_press_after_the_session_was_ended_elsewhere_starts_a_new_one(ward, devices):
    tablet = devices.recorder()
    ward.end()
    expect(tablet.locator("main")).to_contain_text("This session was ended at")
    pad(tablet, "ATO").click()
    all_sent(tablet)
    follow_open_session(ward)
    assert [one["behavior"] for one in episodes(ward)] == ["ATO"]


def test_the_buttons_stay_in_place_as_the_risk_and_the_queue_change(ward, devices):
    ward.start()
    tablet = devices.recorder()

    def places():
        found = {}
        for size, (width, height) in SIZES.items():
            tablet.set_viewport_size({"width": width, "height": height})
            tablet.evaluate("scrollTo(0, 0)")
            found[size] = pad(tablet, "ATO").bounding_box()
        return found

    expect(tablet.locator(".risk")).to_contain_text("No alert")
    at_first = places()
    ward.record_burst()
    expect(tablet.locator(".risk")).to_contain_text("High risk")
    assert places() == at_first
    tablet.context.set_offline(True)
    pad(tablet).click()
    expect(tablet.locator(".risk")).to_contain_text("unknown")
    assert places() == at_first


def test_heartbeats_keep_the_session_observed(ward, devices):
    tablet = devices.recorder()
    contacts = set()
    until(tablet, lambda: contacts.add(ok(ward.api.get(ward.path()))["last_contact_at"]) or len(contacts) > 2)


@pytest.mark.parametrize(("minutes", "word"), [(10, "fast"), (-10, "slow")])
def test_a_tablet_whose_clock_is_ten_minutes_off_records_the_right_time(ward, devices, minutes, word):
    tablet = devices.recorder(script=clock_off_by(minutes * MINUTE))
    expect(tablet.locator("#notices")).to_contain_text(f"about 10 min {word}")
    before = ward.clock()
    pad(tablet).click()
    after = ward.clock()
    all_sent(tablet)
    assert before - SECOND < ms(episodes(ward)[0]["at"]) < after + SECOND


def test_a_session_across_midnight(ward, devices):
    year = datetime.now(UTC).year + 1  # the service's clock never runs backwards
    midnight = to_ms(datetime(year, 3, 3, 5, tzinfo=UTC))  # in New York
    ward.clock.shift = midnight - 2 * MINUTE - system_clock()
    tablet = devices.recorder(timezone_id="America/New_York")
    pad(tablet).click()
    all_sent(tablet)
    ward.clock.shift += 4 * MINUTE
    tablet.reload()
    expect(tablet.locator(".title")).to_contain_text(re.compile(r"Since 2 Mar, 23:5\d · [45] min"))
    pad(tablet, "ED").click()
    all_sent(tablet)
    expect(tablet.locator(".entries time")).to_have_text(
        [re.compile(r"^00:0\d"), re.compile(r"^2 Mar, 23:5")]
    )
    first, second = episodes(ward)
    assert ms(first["at"]) < midnight < ms(second["at"])

    tablet.locator(".entries button").first.click()
    enter(tablet, start=f"{year}-03-02T23:59:59")
    click(tablet, "Save")
    until(tablet, lambda: ms(episodes(ward)[1]["at"]) // SECOND == midnight // SECOND - 1)
    tablet.goto("/#/patient?id=P01&page=session")
    expect(tablet.locator(".chart").first).to_contain_text("3 Mar")
    assert (
        tablet.locator(".bar").evaluate_all("bars => bars.map((bar) => bar.x.baseVal.value > 46)")
        == [True] * 2
    )


def test_recording_works_over_plain_http_and_the_page_says_what_does_not(ward, devices):
    tablet = devices.recorder(url=ward.url.replace("127.0.0.1", LAN_HOST))
    assert tablet.evaluate("[crypto.randomUUID, navigator.locks, navigator.serviceWorker]") == [None] * 3
    expect(tablet.locator("#notices")).to_contain_text("Not on HTTPS")
    tablet.context.set_offline(True)
    pad(tablet).click()
    expect(tablet.locator(".queue")).to_have_text("1 waiting to send")
    tablet.context.set_offline(False)
    all_sent(tablet)
    assert len(episodes(ward)) == 1


def test_the_recorder_keeps_the_screen_awake_and_takes_the_lock_again(devices):
    script = """window.locks = [];
        const request = async () => locks[locks.push({ released: false, release() {} }) - 1];
        Object.defineProperty(navigator, "wakeLock", { value: { request } });"""
    tablet = devices.open("record", "observer", script=script)
    pick(tablet, "P01")
    until(tablet, lambda: tablet.evaluate("locks.length") == 1)
    tablet.evaluate("locks[0].released = true")
    until(tablet, lambda: tablet.evaluate("locks.length") == 2)
