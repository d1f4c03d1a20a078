"""A tablet was offline across the upgrade, with entries that the release's screens had stored."""

import json

import pytest
from playwright.sync_api import expect

from tests.promises import tablet
from tests.promises.answers import differences, sessions_of_tablet
from tests.promises.snapshot import RELEASED
from tests.web.conftest import browser  # noqa: F401
from tests.web.devices import Devices, all_sent, until

pytestmark = pytest.mark.slow


def test_its_waiting_entries_are_delivered_whole(browser, upgraded):  # noqa: F811
    stored = json.loads((RELEASED / "tablet.json").read_text())
    expected = stored.pop("delivered")
    devices = Devices(browser, upgraded)
    page = tablet.with_login(devices.blank(), upgraded.url, upgraded.secrets["tablet"])
    tablet.write_storage(page, stored)

    page.goto("/")
    expect(page.get_by_role("heading", name="T02")).to_be_visible()
    until(page, lambda: not tablet.read_storage(page)["steps"])
    all_sent(page)

    assert differences(expected, sessions_of_tablet(upgraded.api, tablet.PATIENTS)) == []
    devices.close()
    assert devices.faults == []
