"""The tablet never lets an observer believe that help is coming when it is not."""

import json
import resource
import sys
from contextlib import closing

import psutil
import pytest
from playwright.sync_api import expect

from app.clock import MINUTE
from tests.support.forked import ForkedWardcast
from tests.support.served import admin_token, client
from tests.support.ward import ok
from tests.web.bedside import (
    SKIPPING_CLOCK,
    come_online,
    go_offline,
    hold_for_help,
    reload,
    skip,
    status,
    tap,
)
from tests.web.devices import Devices, all_sent, click, episodes, log_in_with_token, pick, until

pytestmark = pytest.mark.slow


def test_a_call_goes_ahead_of_the_queue_and_the_tablet_says_who_is_coming(ward, devices):
    ward.start()
    tablet = devices.recorder(service_workers="block")
    call = tablet.locator(".help-control")
    expect(call).to_contain_text("Nobody would hear it")
    ward.record_burst()
    click(tablet, "Acknowledge P01")
    expect(tablet.locator(".risk")).to_contain_text("Seen at the bedside, which calls nobody")
    tablet.locator(".call").evaluate("""(call) => {
        for (const type of ["pointerdown", "pointerup"])
            call.dispatchEvent(new PointerEvent(type, { bubbles: true }));
    }""")
    expect(call).to_contain_text("Not called")
    assert ward.alerts(kind="help") == []

    stuck = []
    tablet.route("**/onsets", lambda route: stuck.append(route))
    tap(tablet, "ATO")
    until(tablet, lambda: stuck)
    hold_for_help(tablet)
    expect(call).to_contain_text("Nobody can hear the call")
    expect(call).to_contain_text("Shout, or use the ward's alarm")
    expect(tablet.locator(".queue")).to_have_text("1 waiting to send")
    [alert] = ward.alerts(kind="help")
    ok(ward.client(ward.token("clinician", name="Nadia")).post(f"/v1/alerts/{alert['id']}/ack"))
    expect(call).to_contain_text("Nadia is coming")
    click(tablet, "End call")
    click(tablet, "End call")
    expect(tablet.locator(".call")).to_be_visible()
    assert [one["state"] for one in ward.alerts(kind="help")] == ["resolved"]


@pytest.mark.extended
def test_a_call_without_a_network_is_sent_when_it_returns_unless_it_is_outdated(ward, devices):
    tablet = devices.recorder(script=SKIPPING_CLOCK)
    go_offline(tablet)
    hold_for_help(tablet)
    reload(tablet)
    expect(tablet.locator(".call-status")).to_contain_text("The call has not got through")
    come_online(tablet)
    [alert] = until(tablet, lambda: ward.alerts(kind="help"))
    ok(ward.api.post(f"/v1/alerts/{alert['id']}/resolve"))

    expect(tablet.locator(".call")).to_be_visible()
    go_offline(tablet)
    tablet.locator(".call").press("Enter")
    click(tablet, "Call for help")
    skip(tablet, ward, 3 * MINUTE)
    tap(tablet, "SIB")
    come_online(tablet)
    expect(tablet.locator("#notices")).to_contain_text("It will not be sent now")
    tablet.wait_for_timeout(1500)  # longer than a call waits between tries
    assert len(ward.alerts(kind="help")) == 1


@pytest.mark.extended
def test_the_tablet_says_when_the_server_cannot_store_or_has_a_warning(ward, devices):
    tablet = devices.recorder(service_workers="block")
    problem = json.dumps({"detail": "the database is unavailable"})

    def refuse(route):
        route.fulfill(status=503, body=problem, content_type="application/problem+json")

    # It is said whether or not anything is being recorded.
    for refused, taps in (("**/heartbeat", []), ("**/onsets", ["SIB"])):
        tablet.route(refused, refuse)
        tap(tablet, *taps)
        expect(status(tablet)).to_contain_text("The server cannot store entries")
        expect(tablet.locator(".queue")).not_to_have_text("All sent")
        tablet.unroute_all(behavior="wait")
        all_sent(tablet)
        expect(tablet.locator(".risk")).to_contain_text("chance of an onset")
    assert len(episodes(ward)) == 1

    warning = {"warning": "the clock seems wrong"}
    tablet.route("**/heartbeat", lambda route: route.fulfill(json=route.fetch().json() | warning))
    expect(tablet.locator(".messages")).to_contain_text("The clock seems wrong")
    tablet.unroute_all(behavior="wait")


@pytest.mark.extended
@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits")
def test_the_tablet_tells_the_truth_while_the_servers_disk_refuses_writes(sqlite_url, tmp_path, browser):
    token = admin_token(sqlite_url)
    with (
        ForkedWardcast(sqlite_url, tmp_path).serving("--no-worker") as server,
        closing(Devices(browser, server)) as devices,
        client(server.url, token) as api,
    ):
        tablet = devices.blank()
        tablet.goto("/#/record")
        log_in_with_token(tablet, token)
        pick(tablet, "P01")
        expect(tablet.locator(".risk")).to_contain_text("No alert")
        process = psutil.Process(server.pid)
        usual = process.rlimit(resource.RLIMIT_FSIZE)
        process.rlimit(resource.RLIMIT_FSIZE, (0, usual[1]))
        expect(status(tablet)).to_contain_text("The server cannot store entries")
        tap(tablet, "SIB")
        hold_for_help(tablet)
        expect(tablet.locator(".call-status")).to_contain_text("The call has not got through")
        process.rlimit(resource.RLIMIT_FSIZE, usual)
        all_sent(tablet)
        expect(tablet.locator(".risk")).to_contain_text("Last onset")
        until(tablet, lambda: ok(api.get("/v1/alerts", params={"kind": "help"}))["items"])
        assert devices.faults == []
