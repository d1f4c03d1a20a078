"""Browsers on a ward. A script error or a breach of the Content-Security-Policy fails the test."""

from datetime import datetime

from playwright.sync_api import expect

from app.clock import to_ms
from tests.support.waiting import wait_for
from tests.support.ward import ok

# A name for 127.0.0.1 that the browser does not trust as it does localhost.
LAN_HOST = "ward.test"
PASSWORD = "correct horse battery"
SIZES = {"desktop": (1440, 900), "landscape": (1180, 820), "portrait": (820, 1180), "phone": (390, 844)}
WALL = (1920, 1080)

_REPORT_BREACHES = """addEventListener("securitypolicyviolation", (event) => {
  throw new Error(`${event.violatedDirective} blocked ${event.blockedURI}`);
})"""


class Devices:
    def __init__(self, browser, ward):
        self.faults = []
        self._browser = browser
        self._ward = ward
        self._contexts = []

    def close(self):
        for context in self._contexts:
            context.close()

    def blank(self, size="landscape", script=None, url=None, **options):
        """A page of a new browser profile, before it has loaded anything."""
        width, height = WALL if size == "wall" else SIZES[size]
        defaults = {"locale": "en-GB", "timezone_id": "UTC", "service_workers": "allow"}
        context = self._browser.new_context(
            base_url=url or self._ward.url, viewport={"width": width, "height": height}, **defaults | options
        )
        self._contexts.append(context)
        context.on("weberror", lambda fault: self.faults.append(fault.error.stack or fault.error.message))
        context.add_init_script(_REPORT_BREACHES)
        if script:
            context.add_init_script(script)
        return context.new_page()

    def open(self, screen, role="admin", name=None, **options):
        page = self.blank(**options)
        page.goto(f"/#/{screen}")
        log_in_with_token(page, self._ward.token(role, name=name))
        return page

    def board(self, role="clinician", **options):
        page = self.open("board", role, **options)
        expect(page.locator(".live")).to_contain_text("Live ·")
        return page

    def recorder(self, patient="P01", **options):
        page = self.open("record", "observer", **options)
        pick(page, patient)
        all_sent(page)
        follow_open_session(self._ward, patient)
        return page


def _topmost(page):
    """The last open dialog, or else the page. It is found anew at each try, as a dialog may be closing."""
    return page.locator("body, dialog[open]").last


def click(page, name):
    _topmost(page).get_by_role("button", name=name, exact=True).click()


def enter(page, **values):
    for name, value in values.items():
        _topmost(page).locator(f"input[name={name}]").fill(str(value))


def log_in(page, name, password=PASSWORD):
    enter(page, name=name, password=password)
    click(page, "Log in")


def log_in_with_token(page, token):
    click(page, "Use a device token")
    enter(page, token=token)
    click(page, "Log in")
    expect(page.locator("input[name=token]")).to_have_count(0)


def pick(page, patient):
    enter(page, patient=patient)
    click(page, "Start or join")
    take_over = page.locator("dialog").get_by_role("button", name="Take over")
    expect(page.locator(".pads").or_(take_over)).to_be_visible()
    if take_over.count():
        take_over.click()
    expect(page.locator(".pads")).to_be_visible()


def pad(page, behavior="SIB"):
    return page.locator(f".pad[data-behavior={behavior}]")


def all_sent(page):
    expect(page.locator(".queue")).to_have_text("All sent")


def kept_for_offline(page):
    until(page, lambda: page.evaluate("Boolean(navigator.serviceWorker.controller)"))


def until(page, condition, seconds=60):
    """Like `wait_for`, but lets Playwright handle the page's events meanwhile."""
    return wait_for(condition, seconds, sleep=lambda pause: page.wait_for_timeout(1000 * pause))


def follow_open_session(ward, patient="P01"):
    """Points the ward's helpers at a session that a browser started."""
    [session] = ok(ward.api.get("/v1/sessions", params={"patient_id": patient, "state": "open"}))["items"]
    ward.observed[patient] = session["id"]


def episodes(ward, patient="P01", **query):
    return ok(ward.api.get(f"{ward.path(patient)}/onsets", params=query))["items"]


def ms(text):
    return to_ms(datetime.fromisoformat(text))
