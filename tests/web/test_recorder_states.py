"""The recorder's states at four sizes, as test_accessibility.py checks the screens."""

import pytest
from playwright.sync_api import expect

from tests.support.ward import ok
from tests.web.bedside import admit, give_own_buttons, hold_for_help, picker, status, tap, type_id
from tests.web.devices import all_sent, click, pad
from tests.web.test_accessibility import faults_along

pytestmark = [pytest.mark.slow, pytest.mark.extended]


def states(page, ward):
    type_id(page, "p1")
    expect(page.locator("dialog")).to_be_visible()
    yield "look-alike"
    page.locator("dialog").get_by_role("button", name="P01").click()
    click(page, "Take over")
    all_sent(page)
    click(page, "Meal")
    tap(page, "SIB")
    ward.record_burst()
    expect(page.locator(".risk")).to_contain_text("High risk")
    yield "own-buttons"
    hold_for_help(page)
    click(page, "End session")
    yield "ending-in-an-alert"
    click(page, "Hand over instead")
    yield "handover"
    click(page, "Cancel")
    ok(ward.api.post(f"{ward.path()}/handover", json={"observer": "Night observer"}))
    expect(status(page)).to_contain_text("has taken over")
    yield "relieved"
    click(page, "Observe again")
    yield "joining"
    click(page, "Take over")
    all_sent(page)
    ok(ward.api.post(f"/v1/alerts/{ward.alerts(kind='help')[0]['id']}/resolve"))
    ok(ward.api.post(f"{ward.path()}/end", json={"pause": "asleep"}))
    expect(status(page)).to_contain_text("Paused")
    expect(page.locator(".question")).to_be_visible()
    yield "paused"
    click(page, "More")
    click(page, "Earlier sessions")
    page.locator("dialog").get_by_role("button", name="P01").click()
    expect(page.locator(".reviewed li").first).to_be_visible()
    yield "earlier-session"
    click(page, "Close")
    click(page, "Switch patient")
    type_id(page, "E01")
    pad(page).first.click()
    expect(status(page)).to_contain_text("another ward")
    yield "other-ward"


def test_the_recorders_states_are_accessible_at_every_size(ward, devices):
    admit(ward, room="4", plan="Dim the lights and offer the weighted blanket.\nDo not stand in the doorway.")
    give_own_buttons(ward)
    ward.start()
    ward.token("viewer", wards=("east",))
    ward.start("E01", ward="east")
    page = picker(devices, "Day observer")
    assert faults_along(states(page, ward), page, "recorder") == []
