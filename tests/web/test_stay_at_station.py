"""A patient's stay at the station: changes of shift, limits, mistakes, moves and calls for help."""

import re

import pytest
from playwright.sync_api import expect

from app.clock import MINUTE
from tests.support.ward import ok
from tests.web.devices import click, enter, log_in_with_token
from tests.web.station import LISTEN, arm, hears

pytestmark = pytest.mark.slow


def heartbeat(ward, patient="P01"):
    return ok(ward.api.post(f"{ward.path(patient)}/heartbeat"))


def test_a_change_of_shift_at_high_keeps_the_patient_and_the_risk_on_the_board(ward, devices):
    ok(ward.api.put("/v1/patients/P01", json={"ward": "main", "room": "4", "plan": "Headphones"}))
    ok(ward.api.put("/v1/patients/P02", json={"ward": "main"}))
    ward.record_burst("P01")
    board = devices.board(script=LISTEN)
    arm(board)
    expect(board.locator(".tile.high.unanswered")).to_contain_text(re.compile(r"Self-injury \d+ s agoRoom 4"))
    expect(board.locator(".alert")).to_contain_text("What helps: Headphones")
    expect(board.locator(".absent")).to_have_text(re.compile("P02Not observedRisk unknown"))

    ward.end("P01")
    gap = board.locator(".absent").first
    expect(gap).to_contain_text(re.compile("P01Room 4Not observed.*Was High.*Self-injury at"))
    assert not re.search("%|ago|No alert", gap.inner_text())
    expect(board.locator(".ended")).to_contain_text("because observation was ended")
    hears(board)

    started = ok(ward.api.post("/v1/sessions", json={"patient_id": "P01", "ward": "main", "observer": "Nia"}))
    expect(board.locator(".tile")).to_contain_text(re.compile(r"P01High>?9\d%Self-injury .* agoRoom 4 · Nia"))
    expect(board.locator(".ended")).to_have_count(0)
    hears(board, "alert")

    ok(ward.api.post(f"/v1/sessions/{started['id']}/handover", json={"observer": "Omar"}))
    expect(board.locator(".tile")).to_contain_text("Room 4 · Omar")
    ok(ward.api.post(f"/v1/sessions/{started['id']}/end", json={"pause": "asleep"}))
    expect(board.locator(".absent.paused")).to_contain_text(re.compile("P01Room 4AsleepRisk unknown since"))
    expect(board.locator(".alert")).to_have_count(0)
    hears(board)


@pytest.mark.extended
def test_seven_days_in_mid_burst_are_seen_and_heard(ward, devices):
    board = devices.board("responder", script=LISTEN)
    arm(board)
    ward.start(minutes_ago=7 * 24 * 60 - 1)
    ward.record_burst()
    click(board, "Acknowledge P01")
    hears(board)

    ward.clock.shift += MINUTE
    expect(board.locator(".alert.unanswered")).to_contain_text("Observation was cut off")
    expect(board.locator(".tile.unanswered")).to_contain_text(
        re.compile("P01HighRisk unknownNobody observing")
    )
    assert "%" not in board.locator(".board").inner_text()
    hears(board, "alert")
    click(board, "Close alert P01")
    click(board, "Close alert")
    expect(board.locator(".alert.unanswered")).to_have_count(0)
    hears(board)


def test_four_mistaken_taps_undone_end_the_alert_at_once_and_say_why(ward, devices):
    ward.set_policy(clear_after_s=3600)
    board = devices.board(script=LISTEN)
    arm(board)
    taps = [ward.episode(seconds_ago) for seconds_ago in (3, 2, 1, 0)]
    for tap in taps:
        ok(ward.api.post(f"{ward.path()}/onsets", json=tap))
    hears(board, "alert")
    for tap in reversed(taps):
        ok(ward.api.delete(f"{ward.path()}/onsets/{tap['id']}"))
    expect(board.locator(".tile")).to_contain_text(re.compile("P01No alert11%No onsets"))
    expect(board.locator(".ended")).to_contain_text(re.compile("High.*the entries behind it were removed"))
    hears(board)


@pytest.mark.extended
def test_a_transfer_moves_the_tile_and_the_alarm_to_the_other_station(ward, devices):
    east = devices.blank(script=LISTEN)
    east.goto("/")
    log_in_with_token(east, ward.token("responder", wards=["east"]))
    main = devices.blank(script=LISTEN)
    main.goto("/")
    log_in_with_token(main, ward.token("admin"))
    main.locator(".who").click()
    main.locator("[name=ward]").select_option("main")
    for station in (main, east):
        arm(station)
    ward.record_burst("P01")
    hears(main, "alert")

    main.get_by_role("link", name="Patients").click()
    click(main, "More P01")
    click(main, "Transfer to another ward")
    enter(main, room="E2")
    click(main, "Transfer")
    expect(east.locator(".tile")).to_contain_text(re.compile(r"P01High>?9\d%.*Room E2"))
    hears(east, "alert")
    hears(main)
    main.get_by_role("link", name="Board", exact=True).click()
    expect(main.locator(".ended")).to_contain_text("the patient moved to another ward")
    expect(main.locator(".tile, .absent")).to_have_count(0)


def test_a_call_for_help_is_answered_and_ended_and_the_bedside_is_not_help(ward, devices):
    board = devices.board("responder", name="nadia", script=LISTEN)
    arm(board)
    risk = ward.record_burst()
    ok(ward.api.post(f"/v1/alerts/{risk['id']}/ack", json={"bedside": True}))
    expect(board.locator(".tile.bedside")).to_contain_text("Seen at the bedside only")
    expect(board.locator(".alert")).to_contain_text("Nobody has said they are coming")
    click(board, "I am coming P01")
    expect(board.locator(".tile.answered")).to_contain_text("Acknowledged by nadia")

    ok(ward.api.post(f"{ward.path()}/help", json={"id": "first"}))
    expect(board.locator(".tile.unanswered")).to_contain_text("Help called")
    hears(board, "alert")
    click(board, "I am coming P01")
    expect(board.locator(".tile.answered")).to_contain_text("nadia is coming")
    hears(board)
    assert heartbeat(ward)["help"]["acknowledged_by"] == "nadia"
    click(board, "End the call P01")
    click(board, "End the call")
    expect(board.locator(".ended")).to_contain_text("staff ended it")
    assert heartbeat(ward)["help"] is None

    ok(ward.api.post(f"{ward.path()}/help", json={"id": "second"}))
    ward.end()
    expect(board.locator(".tile.unanswered")).to_contain_text(re.compile("Help called.*Nobody observing"))
    hears(board, "alert")


@pytest.mark.extended
def test_a_board_whose_stream_has_missed_an_alert_finds_it(ward, devices):
    lossy = """const { set } = Object.getOwnPropertyDescriptor(WebSocket.prototype, "onmessage");
        Object.defineProperty(WebSocket.prototype, "onmessage", { set(listener) {
            set.call(this, listener && ((event) => JSON.parse(event.data).alert || listener(event)));
        } });"""
    board = devices.board(script=lossy)
    ward.record_burst()
    expect(board.locator(".alert")).to_contain_text("High")


@pytest.mark.extended
def test_the_census_from_admission_to_discharge(ward, devices):
    def admit(patient, **details):
        click(page, "Admit a patient")
        enter(page, patient_id=patient, **details)
        click(page, "Admit")

    def more(patient, action):
        click(page, f"More {patient}")
        click(page, action)

    def census():
        return {p["patient_id"]: p for p in ok(ward.api.get("/v1/patients"))["items"]}

    ward.record_burst("P02")
    page = devices.open("patients", "clinician")
    admit("p02")
    click(page, "Yes, it is P02, on main")
    expect(page.locator("dialog .problem")).to_contain_text("P02 is on this ward already")
    click(page, "Admit")
    click(page, "No, admit p02 as a new patient")
    expect(page.locator(".census")).to_contain_text("Looks like p02")
    page.get_by_role("link", name="Board", exact=True).click()
    expect(page.locator(".tile")).to_contain_text("Id looks like p02")
    expect(page.locator(".absent")).to_contain_text("Id looks like P02")
    page.get_by_role("link", name="Patients").click()

    more("p02", "Correct the id")
    enter(page, patient_id="P02")
    click(page, "Change id")
    expect(page.locator("dialog .problem")).to_contain_text("P02 is in use")
    click(page, "Cancel")
    more("p02", "Merge into another patient")
    click(page, "Merge for good")
    expect(page.locator(".census td a")).to_have_text(["P02"])

    admit(" P30 ", room="7")
    click(page, "Edit P30")
    page.get_by_label("What helps").fill("A walk\nin the garden")
    ok(ward.api.put("/v1/patients/P30", json={"ward": "main", "room": "8"}))
    click(page, "Save")
    more("P30", "Correct the id")
    enter(page, patient_id="P03")
    click(page, "Change id")
    click(page, "Edit P03")
    assert (census()["P03"]["room"], census()["P03"]["plan"]) == ("8", "A walk\nin the garden")

    ok(ward.api.post("/v1/patients/P03/discharge"))
    click(page, "Save")
    expect(page.locator("dialog .problem")).to_contain_text("no longer on")
    click(page, "Cancel")
    more("P02", "Discharge")
    click(page, "Discharge")
    click(page, "Admit P03")
    click(page, "Admit")
    expect(page.locator("#toast")).to_contain_text("P03 is admitted")
    assert {id: (p["admitted"], p["plan"]) for id, p in census().items()} == {
        "P02": (False, None),
        "P03": (True, "A walk\nin the garden"),
    }
