"""From a burst to a locked phone and along the chain, and the screens that set this up."""

import json
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.delivery.loopback import keep_to_loopback
from tests.delivery.services import MailServer, Ntfy, Phone, push_service_for
from tests.support.waiting import missing
from tests.support.ward import Ward, ok
from tests.web.conftest import _NO_GPU, _QUIET
from tests.web.devices import PASSWORD, click, enter, log_in, log_in_with_token, until
from tests.web.test_accessibility import faults_along
from tests.webhooks.hooks import Channel, all_sent

pytestmark = pytest.mark.slow

# A real subscription would be made at Google, so the browser is given one at the push service on loopback.
SUBSCRIBE = """(given) => {
  if (!window.PushManager) return;
  const made = { ...given, toJSON: () => given, unsubscribe: async () => delete localStorage.serverKey };
  PushManager.prototype.getSubscription = async () => (localStorage.serverKey ? made : null);
  PushManager.prototype.subscribe = async (options) => {
    localStorage.serverKey = options.applicationServerKey;
    return made;
  };
}"""
SHOWN = """async (tag) => (await registration.getNotifications({ tag })).map((shown) => ({
  title: shown.title, body: shown.body, silent: shown.silent, actions: shown.actions.map((one) => one.title),
}))"""
# Chromium can forget a notification that is listed while it is being shown, so the list is read afterwards.
NOTE_NEXT_SHOWING = """() => {
  const show = ServiceWorkerRegistration.prototype.showNotification.bind(registration);
  self.hasShown = false;
  registration.showNotification = (...given) => show(...given).then(() => { self.hasShown = true; });
}"""
# The DevTools protocol cannot tap a notification, so the worker gets the event that a tap would bring.
TAP = """async ([tag, action]) => {
  const [notification] = await registration.getNotifications({ tag });
  const event = new NotificationEvent("notificationclick", { notification, action });
  const work = new Promise((resolve) => (event.waitUntil = resolve));
  dispatchEvent(event);
  await work.catch((error) => { if (!/focus/.test(error.message)) throw error; });
}"""


@pytest.fixture(scope="module")
def browser():
    """The whole browser, because the headless shell cannot show notifications."""
    program = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if program is None:
        missing("Chromium")
    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=_QUIET + _NO_GPU)
        yield browser
        browser.close()


@pytest.fixture
def resolver(monkeypatch):
    yield from keep_to_loopback(monkeypatch)


@pytest.fixture
def ward(sqlite_url, resolver):
    ward = Ward(sqlite_url)
    rule = {"level": "high", "measure": "p_onset", "horizon_min": 5, "raise_at": 0.9, "clear_at": 1e-6}
    ward.set_policy(rules=[rule], escalate_after_s=None)
    ok(ward.api.patch("/v1/admin/wards/main", json={"name": "Oak"}))
    for patient, room in [("P01", "4"), ("P02", "7")]:
        ok(ward.api.put(f"/v1/patients/{patient}", json={"ward": "main", "room": room}))
    yield ward
    ward.close()


@pytest.fixture
def push(ward, tmp_path):
    with push_service_for(ward, tmp_path) as service:
        yield service


class Handset:
    """Kim's phone, which she has put on duty."""

    def __init__(self, ward, devices, push):
        kim = {"name": "kim", "role": "responder", "wards": ["main"], "password": PASSWORD}
        ok(ward.api.post("/v1/admin/users", json=kim))
        self._origin, self.subscriber, self._fetched = ward.url, Phone(push), 0
        script = f"({SUBSCRIBE})({json.dumps(self.subscriber.subscription)})"
        self.page = page = devices.blank("phone", script, permissions=["notifications"])
        page.goto("/#/phone")
        log_in(page, "kim")
        expect(page.locator("main")).to_contain_text("Off duty.")
        click(page, "Go on duty")
        expect(page.locator("main")).to_contain_text("Oak, until 3 Mar, 02:00")
        assert page.evaluate("localStorage.serverKey") == push.server_key
        self._registrations = []
        self._devtools = page.context.new_cdp_session(page)
        self._devtools.on(
            "ServiceWorker.workerRegistrationUpdated",
            lambda e: self._registrations.extend(e["registrations"]),
        )
        self._devtools.send("ServiceWorker.enable")
        until(page, lambda: self._registrations)
        assert self.receive()["title"] == "Wardcast test: Oak"

    def receive(self):
        """Hands the next message to the service worker, and returns the notification that it shows."""
        self._fetched += 1
        message = self.subscriber.wait(self._fetched)
        self._tag = message["alert_id"] or "wardcast"
        target = {"origin": self._origin, "registrationId": self._registrations[0]["registrationId"]}
        self._worker.evaluate(NOTE_NEXT_SHOWING)
        self._devtools.send("ServiceWorker.deliverPushMessage", target | {"data": json.dumps(message)})
        until(self.page, lambda: self._worker.evaluate("self.hasShown"))
        [shown] = self._shown()
        assert shown["body"] == message["text"]
        return shown

    def tap(self, action=""):
        self._worker.evaluate(TAP, [self._tag, action])
        return self._shown()

    @property
    def _worker(self):
        return self.page.context.service_workers[-1]

    def _shown(self):
        return self._worker.evaluate(SHOWN, self._tag)


def test_a_burst_reaches_a_locked_phone_and_unanswered_goes_on_to_mail_and_ntfy(ward, devices, push):
    with MailServer() as mail, Ntfy() as ntfy:
        Channel(ward, mail.url, after_s=60)
        Channel(ward, ntfy.url, after_s=120)

        def after(seconds):
            ward.advance(seconds=seconds)
            all_sent(ward)
            return [message["subject"] for message in mail.messages], ntfy.titles()

        phone = Handset(ward, devices, push)
        phone.page.goto("/healthz")
        ward.advance(minutes=31)
        assert phone.page.request.get("/v1/me").status == 401
        assert ok(ward.api.get("/v1/admin/coverage"))["items"][0]["station"] is False

        alert = ward.record_burst("P01")
        call = phone.receive()
        assert (call["title"], call["actions"]) == ("High risk: Oak, room 4", ["I am coming"])
        assert not call["silent"]
        [answered] = phone.tap("acknowledge")
        assert (answered["body"], answered["actions"]) == ("Answered by kim.", [])
        assert ok(ward.api.get(f"/v1/alerts/{alert['id']}"))["acknowledged_by"] == "kim"
        assert phone.receive()["silent"]
        assert after(120) == ([], [])
        ward.end("P01")

        ward.record_burst("P02")
        title = "High risk: Oak, room 7"
        assert phone.receive()["title"] == title
        assert after(59) == ([], [])
        ward.restart()
        assert after(1) == ([title], [])
        ward.restart()
        assert after(59) == ([title], [])
        assert after(1) == ([title], [title])
        assert mail.messages[0]["to"] == "charge.nurse@ward.test"
        assert "Nobody has answered for 1 min" in mail.messages[0].get_content()
        assert "Nobody has answered for 2 min" in ntfy.requests[0].json["message"]


@pytest.mark.extended
def test_an_answer_that_does_not_get_through_says_so_and_the_page_offers_it_too(ward, devices, push):
    phone = Handset(ward, devices, push)
    page = phone.page
    assert faults_along(["on-duty"], page, "reach") == []
    ward.advance(minutes=31)
    expect(page.locator("#notices")).to_contain_text("on duty until 3 Mar, 02:00, and its notifications need")
    expect(page.locator("#notices")).not_to_contain_text("No alerts can arrive")
    ok(ward.api.post(f"{ward.path()}/help", json={"id": "call"}))
    assert phone.receive()["title"] == "Call for help: Oak, room 4"

    ward.replica.stop()
    [failed] = phone.tap("acknowledge")
    ward.restart()
    assert failed["title"].startswith("NOT ACKNOWLEDGED") and "cannot be reached" in failed["body"]
    assert failed["actions"] == ["I am coming"]

    assert phone.tap() == []
    expect(page.locator("#notices")).to_contain_text("Call for help: Oak, room 4.")
    expect(page.locator("input[name=password]")).to_be_visible()
    assert faults_along(["tapped"], page, "reach") == []
    click(page, "I am coming")
    expect(page.locator("#toast")).to_have_text("Answered by kim.")
    assert ward.alerts(kind="help")[0]["acknowledged_by"] == "kim"

    log_in(page, "kim")
    click(page, "Go off duty")
    expect(page.locator("main")).to_contain_text("Off duty.")
    ward.advance(minutes=31)
    expect(page.locator("#notices")).to_contain_text("No alerts can arrive on this screen")


@pytest.mark.extended
def test_an_admin_is_told_of_an_unwatched_ward_and_builds_a_chain(ward, devices, push):
    ward.start()
    page = devices.blank()
    page.goto("/#/patients")
    log_in_with_token(page, ward.admin_token)
    notices, main = page.locator("#notices"), page.locator("main")
    expect(notices).to_contain_text("Nobody would hear an alert on Oak.")
    page.get_by_role("link", name="See who is listening").click()
    expect(main).to_contain_text("No channels yet")
    faults = faults_along(["unwatched"], page, "reach")

    with Ntfy() as ntfy:
        click(page, "Add a channel")
        enter(page, name="<b>Night</b> phone", url="syslog://", after_s=120)
        click(page, "Add channel")
        expect(page.locator("dialog")).to_contain_text("not allowed")
        page.get_by_text("Examples of addresses").click()
        faults += faults_along(["add-channel"], page, "reach")
        enter(page, url=ntfy.url)
        click(page, "Add channel")
        expect(main).to_contain_text("<b>Night</b> phone, if unanswered for 2 min")
        expect(notices).not_to_contain_text("Nobody would hear")
        click(page, "Edit")
        enter(page, after_s=90)
        click(page, "Save")
        expect(main).to_contain_text("if unanswered for 90 s")
        click(page, "Send a test")
        expect(main).to_contain_text("Working")
        assert ntfy.titles() == ["Wardcast test: Oak"] and "secret-topic" not in page.content()
        ward.record_burst()
        page.get_by_text("Recent deliveries").click()
        expect(main).to_contain_text("Waiting until 14:01:30")
        faults += faults_along(["channels"], page, "reach")

    push.status = 403
    ok(Phone(push).go_on_duty(ward.client(ward.token("responder", name="Lee"))))
    page.get_by_role("link", name="Phones").click()
    expect(main).to_contain_text("The receiver answered 403.")
    faults += faults_along(["phones"], page, "reach")
    enter(page, services="push.ward.test")
    click(page, "Save")
    expect(main).to_contain_text("Nobody is on duty with a phone")
    assert faults == []
