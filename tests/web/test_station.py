import re

import pytest
from playwright.sync_api import Error, expect

from app.clock import MINUTE
from tests.inference.cohorts import example
from tests.support.ward import Replica, ok
from tests.web.devices import PASSWORD, all_sent, click, log_in, pad, pick, until
from tests.web.station import LISTEN, arm, hears

pytestmark = pytest.mark.slow


def add_user(ward, name, role):
    ok(ward.api.post("/v1/admin/users", json={"name": name, "role": role, "password": PASSWORD}))


def assert_no_figures(board):
    expect(board.locator("#notices .alarm")).to_contain_text("Not live")
    assert "NOT LIVE" in board.title()
    expect(board.locator(".live")).to_have_text("Not live")
    assert not re.search(r"\d%|about \d", " ".join(board.locator(".tile, .stats").all_inner_texts()))


def test_a_burst_recorded_on_a_tablet_is_acknowledged_at_the_station(ward, devices):
    add_user(ward, "olive", "observer")
    add_user(ward, "nadia", "clinician")
    tablet, station = devices.blank(script=LISTEN), devices.blank("desktop", script=LISTEN)
    tablet.goto("/#/record")
    log_in(tablet, "olive", "not the password")
    expect(tablet.get_by_role("alert")).to_contain_text("wrong")
    log_in(tablet, "Olive")
    station.goto("/")
    log_in(station, "nadia")
    arm(station)
    wall = devices.board("viewer")

    pick(tablet, "P07")
    expect(station.locator(".tile")).to_contain_text("No alert")
    for _ in range(6):
        pad(tablet).click()
        tablet.wait_for_timeout(450)
    expect(station.locator(".alert")).to_contain_text(re.compile("P07.*High.*chance of an onset"))
    expect(station.locator(".tile .trend")).to_have_attribute("aria-label", "rising")
    expect(tablet.locator(".risk")).to_contain_text("High risk")
    expect(wall.locator(".alert button")).to_have_count(0)
    hears(station, "alert")
    hears(tablet)

    station.get_by_role("button", name="Acknowledge P07").focus()
    station.wait_for_timeout(1200)  # the focus outlasts the board's updates
    station.keyboard.press("Enter")
    expect(wall.locator(".tile")).to_contain_text("Acknowledged by nadia")
    for page in (station, wall, tablet):
        expect(page.locator("main")).to_contain_text("Acknowledged by nadia")
        expect(page.locator("#notices")).to_contain_text("not fitted to this unit")
    hears(station)


def test_which_alerts_sound_and_a_snooze(ward, devices):
    board = devices.board(script=LISTEN, name="desk")
    arm(board)
    ward.record("P02")
    expect(board.locator(".alert")).to_contain_text("Elevated")
    hears(board)

    ward.record_burst("P01")
    hears(board, "alert")
    expect(board.locator(".tile .id")).to_have_text(["P01", "P02"])
    board.get_by_role("link", name="Patients").click()
    expect(board.locator("#notices")).to_contain_text("1 alert needs an answer: P01")
    ward.set_policy(escalate_after_s=0)
    hears(board, "escalated")
    board.get_by_role("link", name="Open the board").click()
    expect(board.locator(".alert").first).to_contain_text("Escalated")
    click(board, "Snooze 10 min P01")
    expect(board.locator(".alerts")).to_contain_text("Snoozed by desk")
    hears(board)

    ward.end("P01")
    expect(board.locator(".tile .id")).to_have_text(["P02"])
    ward.set_policy(escalate_after_s=None, unobserved_after_s=1)
    expect(board.locator(".tile")).to_contain_text(re.compile("P02Not observedRisk unknown"))
    hears(board, "alert")


def test_a_restart_shows_the_banner_and_then_what_was_missed(ward, devices):
    ward.start("P01")
    board = devices.board(script=LISTEN)
    arm(board)
    expect(board.locator(".chance")).to_contain_text("%")
    other = ward.add_replica()
    ward.replica.stop()
    assert_no_figures(board)
    hears(board, "lost")
    click(board, "Silence")
    hears(board)

    ward.api = ward.client(ward.admin_token, other.url)
    ward.record_burst("P01")
    ward.record_burst("P02")
    ward.end("P02")
    ward.replica = Replica(ward.settings, ward.clock, ward.replica.port)
    expect(board.locator("#notices .alarm")).to_have_count(0)
    expect(board.locator(".alert")).to_contain_text(re.compile("P01.*High"))
    expect(board.locator(".missed")).to_contain_text(
        re.compile(r"P01 high at .*; P02 high at .* \(now over\)")
    )
    hears(board, "alert")


def test_a_connection_that_only_falls_silent_is_shown_within_ten_seconds(ward, devices):
    # Timed by the page, from the last message that it was given.
    deafen = """const { set } = Object.getOwnPropertyDescriptor(WebSocket.prototype, "onmessage");
        Object.defineProperty(WebSocket.prototype, "onmessage", { set(listener) {
            set.call(this, listener && ((event) => {
                if (window.deaf) return;
                window.heard = Date.now();
                listener(event);
            }));
        } });
        new MutationObserver(() => {
            if (document.querySelector("#notices .alarm")) window.noticedAfter ??= Date.now() - heard;
        }).observe(document, { childList: true, subtree: true });"""
    ward.record_burst("P01")
    board = devices.board(script=deafen)
    board.evaluate("window.deaf = true; window.noticedAfter = null")
    assert_no_figures(board)
    assert board.evaluate("noticedAfter") < 10_000
    board.evaluate("window.deaf = false")
    expect(board.locator(".chance")).to_contain_text("%")


def test_a_server_that_cannot_judge_alerts_is_not_live(ward, devices, monkeypatch):
    ward.start("P01")
    board = devices.board()
    monkeypatch.setattr(type(ward.services.loops["deadlines"]), "healthy", False)
    assert_no_figures(board)
    expect(board.locator("#notices")).to_contain_text("alerts are not being judged")


def test_a_station_that_idles_out_says_so_sounds_and_hides_the_patients(ward, devices):
    add_user(ward, "nadia", "clinician")
    ward.start("P01")
    board = devices.blank(script=LISTEN)
    board.goto("/")
    log_in(board, "nadia")
    arm(board)
    ward.clock.shift += 20 * MINUTE
    with board.expect_response("**/board"):
        pass  # the board's own polling must not count as someone being there
    ward.clock.shift += 20 * MINUTE
    expect(board.locator("#notices .alarm")).to_contain_text("logged out")
    hears(board, "lost")
    assert "P01" not in board.locator("body").inner_text()
    log_in(board, "nadia")
    expect(board.locator(".tile")).to_contain_text("P01")


def test_markup_in_a_patient_id_is_text_on_every_screen(ward, devices):
    patient = """<img src=x onerror="alert(1)">/../?a=1&b=#'%"""
    tablet = devices.recorder(patient)
    expect(tablet.locator("h1")).to_have_text(patient)
    pad(tablet).click()
    all_sent(tablet)
    page = devices.board("admin")
    expect(page.locator(".tile .id")).to_have_text(patient)
    expect(page.locator(".alert strong")).to_have_text(patient)
    page.locator(".tile").click()
    expect(page.locator("h1")).to_have_text(patient)
    page.get_by_role("link", name="Alert policy for this patient").click()
    click(page, "Save")
    expect(page.locator("main")).to_contain_text("This patient's own rules")
    for screen in ("policy", "patients", "admin?page=audit", "record"):
        page.goto(f"/#/{screen}")
        expect(
            page.locator(f"[data-screen={screen.partition('?')[0].replace('record', 'picker')}]")
        ).to_contain_text(patient)
        expect(page.locator("main img")).to_have_count(0)

    assert devices.faults == []
    with pytest.raises(Error, match="TrustedHTML"):
        page.evaluate("document.body.innerHTML = '<b>'")
    until(page, lambda: "require-trusted-types-for" in "".join(devices.faults))
    devices.faults.clear()


def test_the_patient_view_explains_and_tells_behaviours_apart(ward, devices):
    for ago in (1500, 1490, 1470, 300, 290):
        ward.record(seconds_ago=ago)
    ward.use_posterior(example("marked", 50))
    page = devices.board()
    expect(page.locator(".tile")).to_contain_text(re.compile(r"SIB .*%ED .*%ATO .*%"))
    page.locator(".tile").click()
    page.get_by_role("link", name="Latest session").click()
    expect(page.locator("main")).to_contain_text("Aggression towards others in 5 min")
    expect(page.locator(".bar")).to_have_count(5)
    onsets = ok(ward.api.get(f"{ward.path()}/timeline"))["onsets"]
    starters = sum(onset["p_started_burst"] > 0.5 for onset in onsets)
    assert 0 < starters < 5
    expect(page.locator(".starter")).to_have_count(starters)
    expect(page.locator("#notices")).not_to_contain_text("not fitted")
    click(page, "Last 15 min")
    expect(page.locator(".bar")).to_have_count(2)

    ward.use_posterior(example("personal", 50))
    ward.record()
    expect(page.locator(".bar")).to_have_count(3)
    expect(page.locator(".interval.own")).to_have_count(2)
    expect(page.locator("main")).to_contain_text("Total onsets by minutes ahead")
    ward.record(ongoing=True)
    expect(page.locator("main")).to_contain_text("No forecast just now")
