"""The unit's own words on the recorder."""

import pytest
from playwright.sync_api import expect

from app.clock import MINUTE
from tests.support.ward import ok
from tests.web.bedside import (
    SKIPPING_CLOCK,
    admit,
    come_online,
    context,
    give_own_buttons,
    go_offline,
    picker,
    reload,
    skip,
    tap,
)
from tests.web.devices import all_sent, click, episodes, follow_open_session, pick, until

pytestmark = pytest.mark.slow

OVERLAPPED = """(pads) => pads.filter((pad) => {
  const name = document.createRange();
  name.selectNodeContents(pad.querySelector("strong"));
  const key = pad.querySelector("kbd").getBoundingClientRect();
  return [...name.getClientRects()].some((line) => line.left < key.right && line.top < key.bottom);
}).map((pad) => pad.dataset.name)"""


def test_the_starter_sets_names_stay_clear_of_the_keys_numbers(ward, devices):
    ok(ward.api.post("/v1/vocabulary/starter"))
    pads = devices.recorder().locator(".pad.named")
    expect(pads).to_have_count(6)
    assert pads.evaluate_all(OVERLAPPED) == []


def test_own_buttons_cues_states_and_details_work_offline(ward, devices):
    admit(ward)
    give_own_buttons(ward)
    tablet = picker(devices)
    until(tablet, lambda: "P01" in (tablet.evaluate("localStorage['wardcast.buttons']") or ""))
    go_offline(tablet)
    pick(tablet, "P01")
    expect(tablet.locator(".pads > *")).to_contain_text(["Head-hitting", "", "Biting others", "Screaming"])
    for label in ("Meal", "A demand", "Pacing", "Undo"):
        click(tablet, label)
    tablet.keyboard.press("3")
    reload(tablet)
    expect(tablet.get_by_role("button", name="Meal", exact=True)).to_have_attribute("aria-pressed", "true")
    tablet.locator(".entries button").first.click()
    tablet.get_by_label("Severity").select_option(label="Severe")
    tablet.get_by_label("What came before").select_option(label="A demand")
    tablet.get_by_label("Note").fill("<b>Left arm</b>")
    click(tablet, "Save")
    expect(tablet.locator(".details")).to_have_text("Severe · after A demand · <b>Left arm</b>")
    come_online(tablet)
    follow_open_session(ward)
    successor = devices.open("record", "observer")
    pick(successor, "P01")
    meal = successor.get_by_role("button", name="Meal", exact=True)
    expect(meal).to_have_attribute("aria-pressed", "true")
    meal.click()
    all_sent(successor)
    [episode] = episodes(ward)
    told = [episode[name] for name in ("behavior", "name", "severity", "antecedent", "note")]
    assert told == ["ATO", "biting", 3, "demand", "<b>Left arm</b>"]
    assert [(one["name"], bool(one["ended_at"])) for one in context(ward)] == [
        ("meal", True),
        ("demand", False),
    ]


@pytest.mark.extended
def test_context_never_holds_up_an_onset_and_the_end_of_an_alert_asks_what_was_done(ward, devices):
    ward.start()
    give_own_buttons(ward)
    tablet = devices.recorder(service_workers="block", script=SKIPPING_CLOCK)
    stuck = []
    tablet.route("**/context", lambda route: stuck.append(route))
    click(tablet, "Pacing")
    until(tablet, lambda: stuck)
    tap(tablet, "SIB")
    until(tablet, lambda: episodes(ward))
    assert context(ward) == []
    tablet.unroute_all()
    all_sent(tablet)

    alert = ward.record_burst()
    expect(tablet.locator(".risk")).to_contain_text("High risk")

    def is_asked():
        skip(tablet, ward, 5 * MINUTE)
        tablet.wait_for_timeout(1500)
        return tablet.locator(".question").count()

    until(tablet, is_asked)
    click(tablet, "Quiet room")
    expect(tablet.locator(".question")).to_have_count(0)
    all_sent(tablet)
    assert [(one["name"], one["alert_id"]) for one in context(ward)] == [
        ("pacing", None),
        ("quiet-room", alert["id"]),
    ]
