import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from app.clock import system_clock
from tests.support.waiting import missing
from tests.support.ward import Ward
from tests.web.devices import LAN_HOST, Devices

# The first is the same engine without the browser's own windows, and much the lightest.
_PROGRAMS = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"]
# Without a graphics card Chromium emulates one, which is slow.
_NO_GPU = ["--disable-gpu", "--disable-software-rasterizer", "--in-process-gpu"]
_QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
    "--disable-quic",
    "--no-proxy-server",
    f"--host-resolver-rules=MAP {LAN_HOST} 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


# Playwright keeps an event loop running, which tests elsewhere must not inherit.
@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, _PROGRAMS)), None)
    if program is None:
        missing("Chromium")
    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=_QUIET + _NO_GPU)
        yield browser
        browser.close()


class ShiftedClock:
    """Real time, moved by `shift` milliseconds."""

    shift = 0

    def __call__(self):
        return system_clock() + self.shift


@pytest.fixture
def ward(sqlite_url):
    ward = Ward(sqlite_url, clock=ShiftedClock())
    yield ward
    ward.close()


@pytest.fixture
def devices(browser, ward):
    devices = Devices(browser, ward)
    yield devices
    devices.close()
    assert devices.faults == []
