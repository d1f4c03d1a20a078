"""The first release is upgraded while one of its tablets is offline."""

import subprocess
import tarfile
from contextlib import closing, contextmanager
from io import BytesIO
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from tests.support.commands import ROOT, Wardcast, answers
from tests.support.postgres import free_port
from tests.support.served import client
from tests.support.waiting import wait_for
from tests.support.ward import ok
from tests.web.devices import Devices, kept_for_offline, until

pytestmark = [pytest.mark.slow, pytest.mark.extended]
FIRST_RELEASE = "a2ae556"

HAS_REPLACED = """async (released) =>
    !(await caches.has(released)) && navigator.serviceWorker.controller.state === "activated"
"""


@pytest.fixture(scope="module")
def first_release(tmp_path_factory):
    archive = subprocess.run(["git", "archive", FIRST_RELEASE], cwd=ROOT, capture_output=True)
    if archive.returncode:
        pytest.skip(f"this copy has no git history with {FIRST_RELEASE}")
    folder = tmp_path_factory.mktemp("first-release")
    with tarfile.open(fileobj=BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return folder


def tap(page, behavior):
    page.locator(f".pad[data-behavior={behavior}]").click()
    page.wait_for_timeout(400)


def test_nothing_is_lost_by_a_tablet_that_is_offline_across_the_upgrade(
    first_release, database_url, browser, tmp_path
):
    old, new = (Wardcast(database_url, tmp_path, PYTHONPATH=str(code)) for code in (first_release, ROOT))
    port = free_port()
    url = f"http://127.0.0.1:{port}"
    old("token", "create", "first", "--role", "admin")
    token = old("token", "create", "tablet", "--role", "observer").strip()

    @contextmanager
    def serving(release):
        with release.running("serve", "--port", port, "--no-worker"), closing(client(url, token)) as api:
            wait_for(lambda: answers(url), seconds=180)
            yield api

    with closing(Devices(browser, SimpleNamespace(url=url))) as devices:
        page = devices.blank()
        with serving(old) as api:
            assert api.get("/v1/patients").status_code == 404
            page.goto("/#/record")
            page.get_by_role("button", name="Use a device token").click()
            page.locator("input[name=token]").fill(token)
            page.keyboard.press("Enter")
            page.locator("input[name=patient]").fill("P01")
            page.get_by_role("button", name="Start or join").click()
            tap(page, "SIB")
            [alert] = until(page, lambda: ok(api.get("/v1/alerts"))["items"])
            kept_for_offline(page)
            page.context.set_offline(True)
            tap(page, "ED")
        page.reload()
        tap(page, "ATO")

        with serving(new) as api:

            def stored():
                found = ok(api.get(f"/v1/sessions/{alert['session_id']}/onsets"))["items"]
                return [episode["behavior"] for episode in found if not episode["ongoing"]]

            assert ok(api.get("/v1/patients/P01"))["open_session_id"] == alert["session_id"]
            assert ok(api.get(f"/v1/alerts/{alert['id']}"))["raised_at"] == alert["raised_at"]
            tap(page, "SIB")
            page.context.set_offline(False)
            until(page, lambda: stored() == ["SIB", "ED", "ATO", "SIB"])

            # The first reload fetches the new screens. One in the instant that they take over can hang.
            [released] = page.evaluate("caches.keys()")
            page.reload()
            until(page, lambda: page.evaluate(HAS_REPLACED, released))
            page.reload()
            expect(page.get_by_role("button", name="help")).to_be_visible()
            tap(page, "ED")
            until(page, lambda: stored() == ["SIB", "ED", "ATO", "SIB", "ED"])
        assert devices.faults == []
