"""A walk through every screen, and a busy ward to walk through."""

import numpy as np
from playwright.sync_api import expect

from app.access.tables import accounts, last_contacts, logins, stations
from tests.inference.cohorts import example
from tests.support.ward import Replica, ok
from tests.web.devices import PASSWORD, all_sent, click, follow_open_session, pad, pick
from tests.webhooks.receiver import Receiver

_PLAN = "Headphones and dim light. Offer the garden, and do not stand in the doorway."
_SHEET = "patient_id,session_id,duration_s,behavior,onset_s\nN1,a,600,SIB,5\nN1,a,600,kicking,70\n"


def fill_ward(ward, family="personal"):
    """24 patients in every state that the board can show, and a past for each."""
    rng = np.random.default_rng(3)
    ward.use_posterior(example(family, 200))
    ward.set_policy(unobserved_after_s=3600)
    for number in range(1, 25):
        patient = f"P{number:02}"
        ward.start(patient, minutes_ago=1500)
        _record(ward, patient, 86_400 + _bursts(rng, 3, 3000))
        ended = {"ended_at": ward.time(minutes=-1430)}
        ok(ward.api.post(f"/v1/sessions/{ward.observed.pop(patient)}/end", json=ended))
        ward.start(patient, minutes_ago=70)
        _record(ward, patient, 45 * number + _bursts(rng, number % 5, 2400))
    policy = ok(ward.api.get("/v1/wards/main/policy")) | {"unobserved_after_s": 1}
    ok(ward.api.put("/v1/wards/main/patients/P09/policy", json=policy))
    for patient, ago in (("P01", 20), ("P01", 50), ("P04", 100), ("P04", 130), ("P07", 10), ("P07", 25)):
        ward.record(patient, seconds_ago=ago)
    ward.record("P12", seconds_ago=600, behavior="ED", ongoing=True)
    ward.record_burst("P01")
    nurse = ward.client(ward.token("clinician", name="station"))
    ok(nurse.post(f"/v1/alerts/{ward.record_burst('P03')['id']}/ack"))
    _add_stays(ward)
    for name, role in (("day.nurse", "clinician"), ("night.observer", "observer")):
        ok(ward.api.post("/v1/admin/users", json={"name": name, "role": role, "password": PASSWORD}))


def _add_stays(ward):
    """Rooms and plans, a call for help, an alert seen at the bedside, and patients whom nobody observes."""
    for number, patient in enumerate(ward.observed, start=1):
        stay = {"ward": "main", "room": str(number), "plan": _PLAN if number % 3 == 1 else None}
        ok(ward.api.put(f"/v1/patients/{patient}", json=stay))
    ok(ward.api.post(f"{ward.path('P05')}/help", json={"id": "call"}))
    ok(ward.api.post(f"/v1/alerts/{ward.record_burst('P06')['id']}/ack", json={"bedside": True}))
    ward.record_burst("P22")
    ward.end("P22")
    ok(ward.api.post(f"/v1/sessions/{ward.observed.pop('P23')}/end", json={"pause": "asleep"}))
    ok(ward.api.put("/v1/patients/p21", json={"ward": "main"}))


def _bursts(rng, count, within_s):
    starts = rng.uniform(0, within_s, count)
    return np.array([start + lag for start in starts for lag in rng.exponential(70, 4)])


def _record(ward, patient, seconds_ago):
    behaviors = ["SIB", "SIB", "ED", "SIB", "ATO"]
    onsets = [
        ward.episode(ago, behavior=behaviors[index % 5], ended_at=ward.time(3 + index % 9 - ago))
        for index, ago in enumerate(seconds_ago)
    ]
    ok(ward.api.post(f"{ward.path(patient)}/onsets/batch", json={"onsets": onsets}))


def tour(page, ward):
    """Yields the name of each screen while an admin's page shows it."""
    busy = bool(ward.observed)

    def visit(address, text):
        page.goto(f"/#/{address}")
        expect(page.locator("main")).to_contain_text(text)

    visit("board", "90% range" if busy else "Nobody is being observed")
    yield "board"
    visit("patients", "P24" if busy else "Nobody has been observed")
    yield "patients"
    click(page, "Admit a patient")
    yield "admission"
    visit("policy", "Thresholds for an alert budget")
    click(page, "Preview on past sessions")
    expect(page.locator("main")).to_contain_text("As edited" if busy else "Not available")
    if busy:
        click(page, "Suggest")
        expect(page.get_by_role("button", name="Put into the form")).to_be_visible()
    expect(page.locator("form[aria-busy]")).to_have_count(0)
    yield "policy"
    visit("reports", "No reports yet")
    yield "reports"
    yield from _administration(page, visit, busy)
    visit("record", "P24" if busy else "No patients yet")
    yield "picker"
    pick(page, "P04")
    all_sent(page)
    expect(page.locator(".risk")).to_contain_text("chance of an onset")
    expect(page.locator(".log")).to_contain_text("SIB" if busy else "Nothing recorded")
    yield "recorder"
    pad(page).click()
    page.locator(".entries button").first.click()
    yield "correction"
    click(page, "Remove entry")
    all_sent(page)
    click(page, "Switch patient")
    visit("patient?id=P04&page=session", "Against the unit")
    yield "session"
    visit("patient?id=P04", "Mend")
    yield "stay"
    if busy:
        page.locator("td a").last.click()
        expect(page.locator("main")).to_contain_text("As forecast")
        yield "past-session"
    page.locator(".who").click()
    yield "account"
    click(page, "Log out")
    expect(page.locator("h1")).to_have_text("Log in to Wardcast")
    yield "login"


def _administration(page, visit, busy):
    visit("admin?page=users", "Add a user")
    yield "users"
    click(page, "Add a user")
    yield "add-user"
    visit("admin?page=devices", "Add a device")
    yield "devices"
    visit("admin?page=wards", "Add a ward")
    yield "wards"
    visit("admin?page=models", "No reports yet")
    expect(page.locator("main")).not_to_contain_text("Comparing")
    yield "models"
    visit("admin?page=webhooks", "Add a webhook")
    yield "webhooks"
    visit("admin?page=import", "No imports yet")
    if busy:
        upload = {"name": "unit.csv", "mimeType": "text/csv", "buffer": _SHEET.encode()}
        page.locator("[name=files]").set_input_files(upload)
        click(page, "Preview")
        page.get_by_label("kicking").select_option("kicking=ATO")
        click(page, "Preview")
        expect(page.locator("main")).to_contain_text("nothing is stored yet")
    yield "import"
    visit("admin?page=erase", "Erase a patient")
    yield "erasure"
    visit("admin?page=checklist", "Someone hears an alert")
    yield "checklist"
    visit("admin?page=retention", "Nothing is being removed")
    yield "retention"
    visit("admin?page=audit", "token.created")
    yield "audit"


def troubles(page, ward):
    """Like `tour`, for what goes wrong."""
    with Receiver() as receiver:
        receiver.status = 500
        hook = ok(ward.api.post("/v1/admin/webhooks", json={"ward": "main", "url": receiver.url}))
        page.goto("/#/admin?page=webhooks")
        click(page, "Send a test")
        page.get_by_text("Recent deliveries").click()
        expect(page.locator("td").nth(2)).to_contain_text("500")
        yield "failing-webhook"
        ok(ward.api.delete(f"/v1/admin/webhooks/{hook['id']}"))
    ward.record_burst("a-very-long-patient-id-0123456789-0123456789")
    page.goto("/#/record")
    pick(page, "P01")
    all_sent(page)
    page.context.set_offline(True)
    ward.start("P02")
    follow_open_session(ward)
    ward.end("P01")
    page.wait_for_timeout(1000)
    pad(page).click()
    page.context.set_offline(False)
    expect(page.locator(".queue")).to_have_text("1 refused")
    expect(page.locator("main")).to_contain_text("This session was ended")
    yield "refused"
    click(page, "Review")
    yield "review"
    click(page, "Discard")
    click(page, "Discard")
    page.context.set_offline(True)
    pad(page, "ED").click()
    expect(page.locator(".queue")).to_contain_text("waiting")
    yield "offline"
    page.context.set_offline(False)
    click(page, "Switch patient")
    page.goto("/#/board")
    expect(page.locator(".tile")).to_have_count(3)
    ward.replica.stop()
    expect(page.locator("#notices")).to_contain_text("Not live")
    yield "not-live"
    ward.replica = Replica(ward.settings, ward.clock, ward.replica.port)
    with ward.db.write() as tx:
        tx.execute(logins.delete())
    expect(page.locator("#notices")).to_contain_text("logged out")
    yield "logged-out"
    with ward.db.write() as tx:
        for table in (stations, last_contacts, accounts):
            tx.execute(table.delete())
    expect(page.locator("h1")).to_have_text("Set up Wardcast")
    yield "setup"
