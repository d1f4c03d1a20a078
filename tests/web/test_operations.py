"""The admin's checklist and retention, and what the ward sees when nothing can be stored."""

import resource
import sys
import time

import psutil
import pytest
from playwright.sync_api import expect

from app.clock import DAY
from tests.support.forked import ForkedWardcast
from tests.support.served import admin_token
from tests.support.ward import ok
from tests.web.devices import all_sent, click, enter, log_in_with_token, pad, pick

pytestmark = [pytest.mark.slow, pytest.mark.extended]


def test_an_admin_works_through_the_checklist_and_takes_a_retention_back(ward, devices):
    ward.start("P02")
    ok(ward.api.post("/v1/patients/P02/discharge"))
    ward.clock.shift += 40 * DAY
    ward.start("P01")
    page = devices.open("admin?page=checklist", timezone_id="Asia/Tokyo")
    expect(page.locator("#notices")).to_contain_text("on UTC, but you are in Asia/Tokyo")
    listeners = page.get_by_role("listitem").filter(has_text="Someone hears an alert")
    expect(page.locator(".checklist")).to_contain_text("WARDCAST_BACKUP_FOLDER")
    ok(ward.api.post("/v1/wards/main/listening", json={"id": "tab", "can_sound": True}))
    click(page, "Check again")
    expect(listeners).to_contain_text("Fine")

    page.get_by_role("link", name="Wards").click()
    click(page, "Set time zone")
    page.locator("dialog select").select_option("Asia/Tokyo")
    click(page, "Save")
    expect(page.locator("#notices")).not_to_contain_text("on UTC")

    page.get_by_role("link", name="Retention").click()
    enter(page, patient_days=30)
    click(page, "Save retention")
    expect(page.locator("main")).to_contain_text("1 patient will be erased for good")
    enter(page, patient_days="")
    click(page, "Save retention")
    expect(page.locator("main")).to_contain_text("Nothing is being removed")


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits")
def test_station_and_tablet_say_that_the_disk_refuses_writes_and_lose_nothing(devices, tmp_path):
    url = f"sqlite:///{tmp_path / 'served.db'}"
    token = admin_token(url)
    with ForkedWardcast(url, tmp_path).serving("--no-worker") as server:
        station, tablet = devices.blank(url=server.url), devices.blank(url=server.url)
        for page, screen in ((station, "board"), (tablet, "record")):
            page.goto(f"/#/{screen}")
            log_in_with_token(page, token)
        pick(tablet, "P01")
        all_sent(tablet)
        expect(station.locator("main")).to_contain_text("P01")

        process = psutil.Process(server.pid)
        usual = process.rlimit(resource.RLIMIT_FSIZE)
        process.rlimit(resource.RLIMIT_FSIZE, (0, usual[1]))
        began = time.monotonic()
        notices = {station: "its disk is full, read-only or failing", tablet: "cannot store entries"}
        for page, notice in notices.items():
            expect(page.locator("body")).to_contain_text(notice)
        print(f"both screens told after {time.monotonic() - began:.1f} s")
        for _ in range(5):
            pad(tablet).click()
            tablet.wait_for_timeout(400)

        process.rlimit(resource.RLIMIT_FSIZE, usual)
        all_sent(tablet)
        expect(station.locator("main")).to_contain_text("Acknowledge")
        for page, notice in notices.items():
            expect(page.locator("body")).not_to_contain_text(notice)
