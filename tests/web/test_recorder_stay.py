"""The recorder follows the patient through shift changes, moves and mistakes."""

import re

import pytest
from playwright.sync_api import expect

from app.clock import DAY, MINUTE, SECOND
from app.patients.likeness import skeleton
from tests.support.ward import ok
from tests.web.bedside import (
    SKIPPING_CLOCK,
    admit,
    come_online,
    go_offline,
    picker,
    recorded,
    reload,
    sessions,
    skip,
    status,
    tap,
    tap_until_high,
    type_id,
)
from tests.web.devices import all_sent, click, enter, episodes, log_in_with_token, pick, until

pytestmark = pytest.mark.slow


def tablet_on_east(ward, devices, *other_wards):
    tablet = devices.blank()
    tablet.goto("/#/record")
    tablet.evaluate("localStorage.setItem('wardcast.ward', '\"east\"')")
    tablet.reload()
    log_in_with_token(tablet, ward.token("observer", ("east", *other_wards), name="east tablet"))
    return tablet


def test_the_risk_outlasts_the_session_and_an_undo_that_ends_an_alert_says_so(ward, devices):
    admit(ward, room="4", plan="Dim the lights.")
    ward.start()
    tablet = devices.recorder()
    expect(tablet.locator(".title")).to_contain_text("Room 4")
    expect(tablet.locator(".plan")).to_contain_text("Dim the lights.")
    tap_until_high(tablet)
    for _ in episodes(ward):
        click(tablet, "Undo")
    expect(tablet.locator(".messages")).to_contain_text("entries behind it were removed")
    expect(tablet.locator(".risk")).to_contain_text("No alert")

    ward.record_burst()
    expect(tablet.locator(".risk")).to_contain_text("High risk")
    click(tablet, "End session")
    expect(tablet.locator("dialog")).to_contain_text("P01 has a high risk alert")
    expect(tablet.get_by_role("button", name="Hand over instead")).to_be_visible()
    click(tablet, "End session")
    pick(tablet, "P01")
    expect(tablet.locator(".risk")).to_contain_text(re.compile(r"High risk.*Last onset \d+ s ago"))
    assert len(sessions(ward)) == 2


def test_an_id_that_looks_like_a_present_patients_is_asked_about_also_offline(ward, devices):
    admit(ward, "P02")
    admit(ward, "P01")
    ok(ward.api.post("/v1/patients/P01/discharge"))
    tablet = devices.open("record", "observer")
    expect(tablet.locator(".picks strong")).to_have_text(["P02", "P01"])
    type_id(tablet, "p02")
    expect(tablet.locator("dialog")).to_contain_text("Did you mean P02?")
    click(tablet, "Cancel")
    go_offline(tablet)
    reload(tablet)
    type_id(tablet, "P\u200b02")
    tablet.locator("dialog").get_by_role("button", name="P02").click()
    expect(tablet.locator("h1")).to_have_text("P02")
    come_online(tablet)
    assert [one["patient_id"] for one in sessions(ward)] == ["P02"]

    ids = [
        "p-002",
        "\u0420O2",
        "Zo\u00eb 10",
        "Stra\u00dfe",
        "I1l",
        "\u0399\u03c2",
        "\u3164a",
        "\uff30\uff12",
        "\u60a3 07",
    ]
    script = 'async (ids) => ids.map((await import("/static/js/recorder/likeness.js")).skeleton)'
    assert tablet.evaluate(script, ids) == [skeleton(one) for one in ids]


@pytest.mark.extended
def test_a_patient_whose_session_is_open_on_another_ward(ward, devices):
    ward.start("P01")
    ward.start("P02")
    tablet = tablet_on_east(ward, devices)
    pick(tablet, "P01")
    tap(tablet, "SIB", "ED")
    expect(status(tablet)).to_contain_text("P01's session is open on another ward")
    expect(tablet.locator(".queue")).to_have_text("3 waiting to send")
    assert episodes(ward) == []
    admit(ward, "P01", on="east")
    click(tablet, "Choose")
    click(tablet, "Take over")
    all_sent(tablet)
    assert [one["behavior"] for one in episodes(ward)] == ["SIB", "ED"]

    admit(ward, "P01", on="main")
    expect(status(tablet)).to_contain_text("may not record for P01's ward")
    tap(tablet, "ATO")
    expect(status(tablet).get_by_role("button", name="What to do")).to_be_visible()
    admit(ward, "P01", on="east")
    all_sent(tablet)
    assert len(episodes(ward)) == 3

    both = tablet_on_east(ward, devices, "main")
    type_id(both, "P02")
    click(both, "Transfer")
    all_sent(both)
    assert ward.record_burst("P02")["ward"] == "east"
    expect(both.locator(".risk")).to_contain_text("High risk")


def test_two_observers_of_two_events_record_two_onsets(ward, devices):
    first = devices.recorder(name="Day observer")
    second = picker(devices, "Night observer", listing="Day observer")
    second.get_by_role("button", name="P01 Join session").click()
    click(second, "Second observer")
    for behavior in ("SIB", "ATO"):
        tap(first, behavior)
        tap(second, behavior)
        first.wait_for_timeout(300)
    tap(second, "ED")
    for tablet, count in ((first, 2), (second, 3)):
        all_sent(tablet)
        reload(tablet)
        expect(tablet.locator(".entries li")).to_have_count(count)
    assert ward.forecast()["onsets"] == 2
    expect(status(second)).to_contain_text("You are the second observer")
    expect(second.locator("main")).not_to_contain_text("%")

    click(second, "Switch patient")
    second.get_by_role("button", name="P01 Join session").click()
    click(second, "Take over")
    expect(status(first)).to_contain_text("Night observer has taken over")
    expect(first.locator(".pad")).to_have_count(0)
    first.keyboard.press("1")
    expect(second.locator(".entries li")).to_have_count(2)
    [beside] = sessions(ward, second=True)
    assert (recorded(ward, beside), bool(beside["ended_at"])) == (["SIB", "ATO", "ED"], True)
    assert len(episodes(ward)) == 2


@pytest.mark.extended
def test_a_session_on_the_wrong_patient_is_corrected_moved_and_removed_after_its_end(ward, devices):
    tablet = devices.recorder()
    tap(tablet, "SIB", "ED")
    click(tablet, "End session")
    click(tablet, "End session")

    def review(patient):
        expect(tablet.locator("#notices")).not_to_contain_text("waiting")
        click(tablet, "Earlier sessions")
        tablet.locator("dialog").get_by_role("button", name=patient).click()

    review("P01")
    tablet.locator(".entries button", has=tablet.locator("[data-behavior=ED]")).click()
    click(tablet, "Remove entry")
    until(tablet, lambda: len(episodes(ward)) == 1)
    expect(tablet.locator("#notices")).not_to_contain_text("waiting")
    click(tablet, "Wrong patient")
    enter(tablet, patient="P07")
    click(tablet, "Move session")
    [moved] = until(tablet, lambda: sessions(ward, patient_id="P07"))
    assert (recorded(ward, moved), sessions(ward, patient_id="P01")) == (["SIB"], [])
    review("P07")
    click(tablet, "Remove session")
    click(tablet, "Remove session")
    until(tablet, lambda: sessions(ward) == [])


@pytest.mark.extended
def test_a_handover_a_pause_and_a_resumption_offline(ward, devices):
    tablet = devices.recorder()
    go_offline(tablet)
    tap(tablet, "SIB")
    click(tablet, "Hand over")
    enter(tablet, observer="Noor")
    click(tablet, "Hand over")
    expect(tablet.get_by_role("button", name="Undo")).to_be_disabled()
    click(tablet, "More")
    click(tablet, "Pause: asleep")
    reload(tablet)
    expect(status(tablet)).to_contain_text(re.compile(r"Paused since \d\d:\d\d: asleep"))
    tap(tablet, "ED")
    come_online(tablet)
    told = [(one["observer"], one["pause"], recorded(ward, one)) for one in sessions(ward)]
    assert told == [("Noor", "asleep", ["SIB"]), ("Noor", None, ["ED"])]
    expect(tablet.locator(".risk")).to_contain_text("Last onset")


@pytest.mark.extended
def test_a_clash_that_is_found_only_after_working_offline_doubles_nothing(ward, devices):
    admit(ward)
    late = picker(devices, "Night observer")
    go_offline(late)
    pick(late, "P01")
    tap(late, "ED")
    late.wait_for_timeout(500)
    first = devices.recorder(name="Day observer")
    tap(first, "SIB")
    tap(late, "SIB")
    late.context.set_offline(False)
    expect(status(late)).to_contain_text("Day observer is also observing P01")
    click(late, "Choose")
    click(late, "Second observer")
    all_sent(late)
    # What the night observer saw before the day observer came still counts.
    assert [recorded(ward, one) for one in sessions(ward)] == [["ED"], ["SIB"]]
    assert [recorded(ward, one) for one in sessions(ward, second=True)] == [["SIB"]]


@pytest.mark.extended
def test_a_tablet_that_was_relieved_while_offline_neither_doubles_onsets_nor_ends_the_session(ward, devices):
    tablet = devices.recorder(script=SKIPPING_CLOCK)
    go_offline(tablet)
    tap(tablet, "SIB")
    skip(tablet, ward, 10 * SECOND)
    ok(ward.client(ward.token("observer", name="Night observer")).post(f"{ward.path()}/handover"))
    skip(tablet, ward, 10 * SECOND)
    ward.record(behavior="ATO")
    tap(tablet, "ATO")
    click(tablet, "End session")
    click(tablet, "End session")
    skip(tablet, ward, 10 * SECOND)
    tablet.context.set_offline(False)
    expect(tablet.locator("#notices")).to_contain_text("You recorded after Night observer took over P01")
    click(tablet, "Choose")
    click(tablet, "Keep as second observer's")
    expect(tablet.locator("#notices")).not_to_contain_text("waiting")
    assert [(recorded(ward, one), one["ended_at"]) for one in sessions(ward)] == [(["SIB", "ATO"], None)]
    assert [recorded(ward, one) for one in sessions(ward, second=True)] == [["ATO"]]


@pytest.mark.extended
def test_a_finished_session_that_arrives_late_does_not_bring_the_patient_back(ward, devices):
    admit(ward)
    ward.token("viewer", wards=("east",))
    tablet = picker(devices)
    go_offline(tablet)
    pick(tablet, "P01")
    tap(tablet, "ED")
    click(tablet, "End session")
    click(tablet, "End session")
    admit(ward, on="east")
    tablet.context.set_offline(False)
    until(tablet, lambda: [recorded(ward, one) for one in sessions(ward)] == [["ED"]])
    assert ok(ward.api.get("/v1/patients/P01"))["ward"] == "east"


@pytest.mark.extended
def test_a_session_near_its_limit_rolls_over_in_mid_burst_and_keeps_its_alert(ward, devices):
    ward.start(minutes_ago=7 * DAY / MINUTE - 10)
    ward.record_burst()
    tablet = devices.open("record", "observer")
    pick(tablet, "P01")
    [old, new] = until(tablet, lambda: sessions(ward)[1:] and sessions(ward))
    assert (old["ended_at"], old["cut_off"]) == (new["started_at"], False)
    expect(tablet.locator(".risk")).to_contain_text("High risk")
    assert [(one["kind"], one["session_id"]) for one in ward.alerts(state="unresolved")] == [
        ("risk", new["id"])
    ]


@pytest.mark.extended
@pytest.mark.parametrize(
    ("offline_for", "kept"), [(DAY - MINUTE, [["SIB", "ATO"], []]), (7 * DAY + MINUTE, [[], ["SIB", "ATO"]])]
)
def test_the_recorder_carries_on_by_itself_after_a_cut_off(ward, devices, offline_for, kept):
    tablet = devices.recorder(script=SKIPPING_CLOCK)
    go_offline(tablet)
    skip(tablet, ward, offline_for)
    tap(tablet, "SIB", "ATO")
    ward.settle()
    tablet.context.set_offline(False)
    until(tablet, lambda: len(sessions(ward)) == 2)
    all_sent(tablet)
    assert [recorded(ward, one) for one in sessions(ward)] == kept
    expect(tablet.locator(".risk")).to_contain_text("Last onset")
    assert ward.alerts(kind="unobserved", state="unresolved") == []
