"""Pairing and single sign-on, as staff meet them."""

import json
import shutil
import socket
import subprocess
from contextlib import closing
from pathlib import Path

import pytest
from playwright.sync_api import expect

from app.clock import MINUTE
from app.settings import Settings
from tests.support.postgres import free_port
from tests.support.waiting import missing, wait_for
from tests.support.ward import Ward, ok
from tests.web.conftest import ShiftedClock
from tests.web.devices import LAN_HOST, PASSWORD, Devices, click, enter, log_in

pytestmark = pytest.mark.slow


def test_a_station_is_paired_and_then_acknowledges_but_cannot_record(devices, ward):
    admin = devices.open("admin?page=devices", size="desktop")
    click(admin, "Add a device")
    enter(admin, name="<b>Desk</b>")
    admin.get_by_label("Role").select_option("responder")
    with admin.expect_response("**/pairing") as offered:
        click(admin, "Create token")
    expect(admin.get_by_role("img", name="QR code")).to_be_visible()

    station = devices.blank()
    station.goto(offered.value.json()["url"])
    click(station, "Pair")
    expect(station.locator(".who")).to_have_text("<b>Desk</b>")
    expect(admin.locator("dialog")).to_contain_text("This code is spent")
    click(admin, "Done")
    row = admin.get_by_role("row").filter(has_text="<b>Desk</b>")
    expect(row).to_contain_text("Silent for")
    station.locator(".arm").click()
    expect(row).to_contain_text("Sounds for")

    ward.record_burst()
    station.get_by_role("button", name="Acknowledge").first.click()
    wait_for(lambda: ward.alerts()[0]["acknowledged_by"] == "<b>Desk</b>")
    expect(station.get_by_role("link", name="Record", exact=True)).to_have_count(0)

    row.get_by_role("button", name="Pair").click()
    code = admin.locator(".pairing-code").inner_text()
    second = devices.blank(size="phone")
    second.goto("/")
    click(second, "Pair this device")
    enter(second, code="2222-2222")
    click(second, "Pair")
    expect(second.locator(".problem")).to_contain_text("wrong, used or expired")
    enter(second, code=code.lower())
    click(second, "Pair")
    expect(second.locator(".live")).to_be_visible()


def _listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@pytest.fixture
def hospital(sqlite_url, tmp_path):
    """A ward and npm's oidc-provider, which a browser sees as two sites."""
    if shutil.which("node") is None:
        missing("Node.js")
    port = free_port()
    with closing(Ward(sqlite_url, ShiftedClock())) as ward:
        ward.public_url = f"http://{LAN_HOST}:{ward.replica.port}"
        ward.settings = Settings(
            database_url=sqlite_url,
            public_url=ward.public_url,
            oidc_issuer=f"http://127.0.0.1:{port}",
            oidc_client_id="wardcast",
            oidc_client_secret="a secret/with+signs",
            oidc_groups={"nurses": {"role": "observer", "wards": ["main"]}, "it": {"role": "admin"}},
        )
        ward.restart()
        ward.groups = tmp_path / "groups.json"
        command = [
            "node",
            Path(__file__).with_name("oidc-provider.js"),
            str(port),
            ward.public_url,
            ward.groups,
        ]
        with subprocess.Popen(command) as ward.provider:
            try:
                wait_for(lambda: _listens(port) or ward.provider.poll() is not None)
                assert ward.provider.poll() is None, "oidc-provider did not start: run `npm install`"
                yield ward
            finally:
                ward.provider.terminate()


def sign_on(page, name):
    click(page, "Use single sign-on")
    enter(page, login=name, password="any")
    click(page, "Sign-in")
    click(page, "Continue")


@pytest.mark.extended
def test_a_browser_signs_on_through_a_real_provider(browser, hospital):
    ward, devices = hospital, Devices(browser, hospital)
    ward.groups.write_text(json.dumps({"nina": ["nurses", "choir"], "paul": ["porters"]}))
    nina, paul = (devices.blank(url=ward.public_url) for _ in range(2))
    nina.goto("/")
    sign_on(nina, "nina")
    expect(nina.locator(".who")).to_have_text("nina")
    expect(nina.locator(".live")).to_contain_text("Live ·")
    expect(nina.get_by_role("link", name="Admin")).to_have_count(0)

    paul.goto("/")
    sign_on(paul, "paul")
    expect(paul.locator("main")).to_contain_text("has no access to Wardcast")

    ward.groups.write_text(json.dumps({"nina": ["it"]}))
    ward.clock.shift += 5 * MINUTE
    expect(nina.get_by_role("link", name="Admin")).to_be_visible()
    ward.groups.write_text(json.dumps({"nina": ["choir"]}))
    ward.clock.shift += 5 * MINUTE
    expect(nina.locator("h1")).to_have_text("Log in to Wardcast")
    assert ok(ward.api.get("/v1/admin/users"))["items"][0]["wards"] == []
    click(nina, "Use single sign-on")
    expect(nina.locator("input[name=login]")).to_be_visible()  # the next person at this computer is asked

    ward.provider.terminate()
    ward.provider.wait()
    click(paul, "Use single sign-on")
    expect(paul.locator("main")).to_contain_text("cannot be reached")
    ok(ward.api.post("/v1/admin/users", json={"name": "local", "role": "viewer", "password": PASSWORD}))
    log_in(paul, "local")
    expect(paul.locator(".live")).to_contain_text("Live ·")
    devices.close()
    assert devices.faults == []
