"""What an observer does with a tablet, for the recorder's tests."""

import itertools
import time

from playwright.sync_api import expect

from tests.support.ward import ok
from tests.web.devices import all_sent, click, enter, kept_for_offline, pad, until

# The page's own clock, which a test can move on.
SKIPPING_CLOCK = """window.skipped = 0;
    const [trueNow, trueDate] = [performance.now.bind(performance), Date.now];
    performance.now = () => trueNow() + skipped;
    Date.now = () => trueDate() + skipped;"""


def clock_off_by(ms):
    """A script that sets the device's clock wrong."""
    return f"const trueDate = Date.now; Date.now = () => trueDate() + {ms};"


WORDS = {
    "head-hitting": {"kind": "behavior", "label": "Head-hitting", "counts_as": "SIB"},
    "biting": {"kind": "behavior", "label": "Biting others", "counts_as": "ATO"},
    "screaming": {"kind": "behavior", "label": "Screaming", "counts_as": "ED"},
    "demand": {"kind": "cue", "label": "A demand"},
    "pacing": {"kind": "cue", "label": "Pacing"},
    "meal": {"kind": "state", "label": "Meal"},
    "quiet-room": {"kind": "response", "label": "Quiet room"},
    "medication": {"kind": "response", "label": "Medication"},
}


class Finger:
    """Real touches, which carry their own times, so that a slow machine does not change the gesture."""

    def __init__(self, page):
        self._screen = page.context.new_cdp_session(page)

    def down(self, target):
        box = target.bounding_box()
        self._x, self._y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        self._at = time.time()
        self._send("touchStart", [{"x": self._x, "y": self._y}])

    def slide(self, *distances):
        for distance in itertools.accumulate(distances):
            self._at += 0.016
            self._send("touchMove", [{"x": self._x, "y": self._y + distance}])

    def up(self):
        self._at = time.time()
        self._send("touchEnd", [])

    def _send(self, kind, points):
        self._screen.send(
            "Input.dispatchTouchEvent", {"type": kind, "touchPoints": points, "timestamp": self._at}
        )


def admit(ward, patient="P01", on="main", **details):
    ok(ward.api.put(f"/v1/patients/{patient}", json={"ward": on} | details))


def give_own_buttons(ward, patient="P01"):
    for name, term in WORDS.items():
        ok(ward.api.put(f"/v1/vocabulary/{name}", json=term))
    names = ["head-hitting", None, "biting", "screaming", "demand", "pacing", "meal"]
    ok(ward.api.put(f"/v1/patients/{patient}/buttons", json={"names": names}))


def picker(devices, name=None, listing="P01", **options):
    """A tablet that has read the census."""
    tablet = devices.open("record", "observer", name=name, **options)
    expect(tablet.locator(".picks")).to_contain_text(listing)
    return tablet


def type_id(page, patient):
    enter(page, patient=patient)
    click(page, "Start or join")


def tap(page, *behaviors):
    for behavior in behaviors:
        pad(page, behavior).click()


def go_offline(page):
    kept_for_offline(page)
    page.context.set_offline(True)


def come_online(page):
    page.context.set_offline(False)
    all_sent(page)


def reload(page):
    """Once the disk has every step, as a person's reload comes no sooner."""
    page.evaluate('async () => void (await (await import("/static/js/recorder/outbox.js")).storedSteps())')
    page.reload()


def skip(page, ward, ms):
    """Time passes on the server, and on a tablet that has SKIPPING_CLOCK."""
    ward.clock.shift += ms
    page.evaluate("ms => { skipped += ms; }", ms)


def hold_for_help(page):
    page.locator(".call").hover()
    page.mouse.down()
    expect(page.locator(".call-status")).to_be_visible()
    page.mouse.up()


def sessions(ward, **query):
    """Oldest first."""
    return ok(ward.api.get("/v1/sessions", params=query))["items"][::-1]


def recorded(ward, session):
    return [one["behavior"] for one in ok(ward.api.get(f"/v1/sessions/{session['id']}/onsets"))["items"]]


def context(ward, patient="P01"):
    return ok(ward.api.get(f"/v1/patients/{patient}/context"))["items"]


def tap_until_high(page):
    """The taps are apart, as those within 250 ms are one onset."""

    def is_high():
        tap(page, "SIB")
        page.wait_for_timeout(400)
        all_sent(page)
        return "High risk" in page.locator(".risk").inner_text()

    until(page, is_high)


def status(page):
    return page.locator(".status-area")
