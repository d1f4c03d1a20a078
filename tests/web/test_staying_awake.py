"""A station must sound, stay awake and stay up to date, or say that it cannot.

What only an iPad or Edge would do is played by a script here.
"""

import re

import numpy as np
import pytest
from playwright.sync_api import expect
from sqlalchemy import select

from app.access.stations import station_can_sound
from app.web import routes
from tests.web.devices import LAN_HOST, click, kept_for_offline, until
from tests.web.station import LISTEN, arm, hears

pytestmark = pytest.mark.slow

IPAD = """navigator.audioSession = { type: "auto" };
    const request = async () => {
        if (window.event?.type !== "click" || !window.allowed) throw new DOMException("", "NotAllowedError");
        return { released: false, release() {} };
    };
    Object.defineProperty(navigator, "wakeLock", { value: { request } });"""
SLOWED_TIMERS = """const interval = setInterval;
    window.setInterval = (step, ms) => interval(() => window.slowed || step(), ms);"""


def is_heard(ward):
    with ward.db.read() as tx:
        return tx.scalar(select(station_can_sound("main", tx.now)))


def held_locks(page):
    return page.evaluate("navigator.locks.query().then(({ held }) => held.map(({ name }) => name))")


def test_an_ipad_sounds_three_plus_two_in_silent_mode_and_says_when_it_may_sleep(ward, devices):
    board = devices.board(script=LISTEN + IPAD)
    expect(board.locator("#notices")).to_contain_text("This screen may go to sleep")
    board.evaluate("window.allowed = true")
    arm(board)
    expect(board.locator("#notices")).not_to_contain_text("may go to sleep")
    assert board.evaluate("navigator.audioSession.type") == "playback"

    ward.record_burst("P01")
    hears(board, "alert")
    assert pulse_groups(board) == [3, 2]
    ward.set_policy(escalate_after_s=0)
    hears(board, "escalated")
    assert pulse_groups(board) == [3, 2]


def pulse_groups(page):
    """How many pulses follow each other closely in what is playing, measured in steps of 10 ms."""
    peaks = page.evaluate("""() => {
        const { buffer } = [...looping][0], step = Math.floor(buffer.sampleRate / 100);
        const samples = buffer.getChannelData(0).map(Math.abs);
        const peak = (_, index) => Math.max(...samples.subarray(index * step, (index + 1) * step));
        return Array.from({ length: samples.length / step }, peak);
    }""")
    assert 0.5 < max(peaks) <= 1
    starts = np.flatnonzero(np.diff(np.array([0, *peaks]) > 0.01, prepend=False))[::2]
    gaps = np.diff(starts)
    return [len(group) for group in np.split(starts, np.flatnonzero(gaps > 1.5 * gaps.min()) + 1)]


@pytest.mark.extended
def test_the_service_knows_whether_a_station_would_sound(ward, devices):
    board = devices.board(script=SLOWED_TIMERS)
    assert "wardcast-station" in held_locks(board)
    assert not is_heard(ward)
    arm(board)
    until(board, lambda: is_heard(ward))

    board.evaluate("window.slowed = true")
    with board.expect_request("**/listening") as repeated:
        pass
    assert repeated.value.post_data_json["can_sound"]
    board.evaluate("window.slowed = false")

    # Each wait is well under the 30 s after which a report lapses by itself.
    board.get_by_role("link", name="Record").click()
    until(board, lambda: not is_heard(ward), seconds=15)
    assert "wardcast-station" not in held_locks(board)
    board.get_by_role("link", name="Patients").click()
    until(board, lambda: is_heard(ward))
    board.goto("about:blank")
    until(board, lambda: not is_heard(ward), seconds=15)

    board.goto("/#/board")
    board.locator(".who").click()
    until(board, lambda: is_heard(ward))
    click(board, "Log out")
    until(board, lambda: not is_heard(ward), seconds=15)


@pytest.mark.parametrize("secure", [True, pytest.param(False, marks=pytest.mark.extended)])
def test_a_page_open_since_its_first_visit_offers_an_update(ward, devices, monkeypatch, secure):
    page = devices.blank(url=ward.url if secure else ward.url.replace("127.0.0.1", LAN_HOST))
    if secure:
        page.goto("/")
        kept_for_offline(page)
    else:
        with page.expect_response("**/service-worker.js"):
            page.goto("/")
    expect(page.locator("h1")).to_have_text("Log in to Wardcast")
    expect(page.locator("#notices")).not_to_contain_text("new version")

    newer = routes._service_worker().content.replace(b'"version": "', b'"version": "next')
    monkeypatch.setattr(routes, "_service_worker", lambda: routes._file(newer, ".js"))
    page.evaluate("dispatchEvent(new Event('focus'))")
    expect(page.locator("#notices")).to_contain_text("A new version is ready")


def test_an_old_browser_is_told_so_even_if_it_cannot_read_the_rest(ward, devices):
    recent = devices.blank()
    recent.goto("/")
    expect(recent.locator("h1")).to_have_text("Log in to Wardcast")
    expect(recent.locator("#old-browser")).to_have_count(0)

    old = devices.blank(script="delete window.AbortSignal", service_workers="block")
    old.route("**/main.js", lambda route: route.abort())
    old.goto("/")
    expect(old.get_by_role("alert")).to_contain_text(re.compile("too old.*Safari or iPadOS 16.4"))

    code = re.sub(r'//.*|".*?"', "0", ward.client().get("/static/js/browser-check.js").text)
    assert not re.search(r"\b(const|let|class|async|of)\b|=>|`|\?[.?]|\.\.\.|,\s*\)|catch\s*\{", code)
