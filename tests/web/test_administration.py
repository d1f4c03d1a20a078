import csv
import re

import pytest
from playwright.sync_api import expect

from app.access.accounts import issue_setup_code
from app.access.tables import accounts
from app.clock import MINUTE
from app.jobs.queue import claim
from app.models.registry import Candidate, store_model
from tests.inference.cohorts import example
from tests.support.ward import TESTER, ok
from tests.web.devices import PASSWORD, click, enter, log_in, log_in_with_token
from tests.webhooks.receiver import Receiver

pytestmark = pytest.mark.slow


def go(page, tab):
    page.get_by_role("link", name=tab, exact=True).last.click()


def row(page, text):
    return page.get_by_role("row").filter(has_text=text)


def test_from_the_setup_link_to_a_ward_with_staff_and_a_tablet(ward, devices):
    with ward.db.write() as tx:
        tx.execute(accounts.delete())
        code = issue_setup_code(tx)
    page = devices.blank()
    page.goto(f"/#setup={code}")
    enter(page, name="ada", password=PASSWORD)
    click(page, "Create administrator")
    expect(page.locator("main")).to_contain_text("An alert would reach nobody on: main")
    assert code not in page.url

    go(page, "Admin")
    go(page, "Wards")
    click(page, "Add a ward")
    enter(page, name="North wing", id="north")
    click(page, "Add ward")
    row(page, "North wing").get_by_role("button", name="Set time zone").click()
    page.get_by_role("combobox").select_option("America/New_York")
    click(page, "Save")
    expect(row(page, "North wing")).to_contain_text("America/New_York")

    go(page, "Users")
    click(page, "Add a user")
    enter(page, name="ada", password=PASSWORD)
    click(page, "Add user")
    expect(page.locator("dialog")).to_contain_text("a user named 'ada' already")
    enter(page, name="vic")
    page.get_by_label("Role").select_option("viewer")
    page.get_by_label("North wing").check()
    click(page, "Add user")
    expect(row(page, "vic")).to_contain_text("Viewermain, north")

    viewer = devices.blank()
    viewer.goto("/#/admin")
    log_in(viewer, "vic")
    expect(viewer.locator("main")).to_contain_text("needs the role admin")
    expect(viewer.locator("#top a")).to_have_text(["Board", "Patients", "Ward"])
    go(viewer, "Board")
    viewer.locator(".who").click()
    viewer.locator("[name=ward]").select_option("north")
    expect(viewer.locator("h1")).to_have_text("North wing")

    go(page, "Devices")
    click(page, "Add a device")
    enter(page, name="Day room")
    click(page, "Create token")
    token = page.locator(".secret").input_value()
    click(page, "Done")
    tablet = devices.blank()
    tablet.goto("/")
    log_in_with_token(tablet, token)
    expect(tablet.locator(".who")).to_have_text("Day room")
    row(page, "Day room").get_by_role("button", name="Revoke").click()
    click(page, "Revoke")
    expect(tablet.locator("#notices")).to_contain_text("logged out")

    go(page, "Audit log")
    enter(page, action="token.rev")
    click(page, "Filter")
    expect(page.locator("tbody tr")).to_have_text([re.compile("ada.*token.revoked")])


def test_import_with_mapping_then_export_undo_and_erasure(ward, devices):
    sheet = "patient_id,session_id,duration_s,behavior,onset_s\n007,a,600,SIB,5\n007,a,600,a=kick,70\n"
    page = devices.open("admin?page=import")

    def import_sheet():
        upload = {"name": "unit.csv", "mimeType": "text/csv", "buffer": sheet.encode()}
        page.locator("[name=files]").set_input_files(upload)
        click(page, "Preview")
        page.get_by_label("a=kick").select_option(label="ATO: Aggression towards others")
        click(page, "Preview")
        expect(page.locator("main")).to_contain_text("1 new, 0 changed")
        assert ok(ward.api.get("/v1/sessions"))["items"] == []
        click(page, "Import 1 session")
        expect(page.get_by_role("button", name="Undo")).to_be_visible()

    import_sheet()
    click(page, "Undo")
    click(page, "Undo import")
    expect(row(page, "unit.csv")).to_contain_text("Undone")
    import_sheet()

    go(page, "Reports")
    page.get_by_label("Format").select_option("csv")
    with page.expect_download() as download:
        click(page, "Download export")
    exported = csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines())
    assert [line["behavior"] for line in exported] == ["SIB", "ATO"]

    go(page, "Patients")
    go(page, "007")
    expect(page.locator("main")).to_contain_text("Left out, because they have no date: 1 session")
    go(page, "Latest session")
    expect(page.get_by_role("heading", name="Session of")).to_contain_text("Date not recorded")
    page.goto("/#/admin?page=erase")
    enter(page, patient_id="007", confirm="07")
    click(page, "Erase for good")
    expect(page.locator(".problem")).to_be_visible()
    enter(page, confirm="007")
    click(page, "Erase for good")
    expect(page.locator("main")).to_contain_text("Erased 1 session and 2 episodes")


def test_any_table_imports_by_choosing_its_columns(ward, devices):
    page = devices.open("admin?page=import")
    sheet = b"Kid,Wat,Sekunde\nK1,SIB,5\nK1,ED,70\n"
    page.locator("[name=files]").set_input_files({"name": "odd.csv", "mimeType": "text/csv", "buffer": sheet})
    click(page, "Preview")
    for label, header in (("Patient", "Kid"), ("Behaviour", "Wat"), ("Episode start", "Sekunde")):
        page.get_by_role("combobox", name=label, exact=True).select_option(label=header)
    page.locator("details").evaluate("details => { details.open = true; }")
    enter(page, length=300)
    click(page, "Preview")
    click(page, "Import 1 session")
    expect(page.get_by_role("button", name="Undo")).to_be_visible()
    assert [one["patient_id"] for one in ok(ward.api.get("/v1/sessions"))["items"]] == ["K1"]


def test_a_policy_is_previewed_before_it_is_saved(ward, devices):
    ward.start("P01", minutes_ago=120)
    for minutes in (100, 99.5, 99, 98.5, 60, 20):
        ward.record(seconds_ago=60 * minutes)
    ward.end()
    saved = ok(ward.api.get("/v1/wards/main/policy"))
    page = devices.open("policy", "clinician")
    page.get_by_label("Raise at").first.fill("80")
    click(page, "Preview on past sessions")
    expect(row(page, re.compile("ElevatedSaved")).get_by_role("cell").nth(2)).to_have_text("1.5")
    expect(row(page, re.compile("ElevatedAs edited")).get_by_role("cell").nth(2)).to_have_text("0.5")
    click(page, "Suggest")
    click(page, "Put into the form")
    assert ok(ward.api.get("/v1/wards/main/policy")) == saved

    click(page, "Add a rule")
    page.get_by_label("Measure").last.select_option(label="Chance of ATO")
    page.get_by_label("Raise at").last.fill("57")
    enter(page, remind_after_s="")
    suggested = float(page.get_by_label("Raise at").nth(1).input_value()) / 100
    click(page, "Save")
    expect(page.locator("#toast")).to_contain_text("saved")
    policy = ok(ward.api.get("/v1/wards/main/policy"))
    assert [rule["raise_at"] for rule in policy["rules"]] == [0.8, pytest.approx(suggested), 0.57]
    assert (policy["rules"][2]["behavior"], policy["remind_after_s"]) == ("ATO", None)


def test_a_refresh_shows_its_progress_and_a_refusal_is_overridden_on_the_record(ward, devices):
    page = devices.open("admin?page=models")
    click(page, "Fit to our sessions")
    expect(page.locator("main")).to_contain_text("Waiting for the worker")
    job = claim(ward.db, lease=10 * MINUTE)
    job.report(0.4)
    expect(page.locator("main")).to_contain_text("40% done")

    check = {"outcome": "refused", "reason": "It did worse on the latest sessions.", "against": "published"}
    check |= {"sessions": 9, "candidate_loss": 0.5, "active_loss": 0.4}
    candidate = Candidate("exp", "loaded", example("exp"), diagnostics={"safety_check": check})
    with ward.db.write() as tx:
        store_model(tx, TESTER, candidate, "worse")
        job.finish(tx, model_id="worse", activated=False, result={"reason": check["reason"]})
    expect(page.locator("main")).to_contain_text(re.compile("Finished.*It did worse"))
    click(page, "Override")
    enter(page, reason="the ward has changed")
    click(page, "Override")
    expect(row(page, "Did worse")).to_contain_text("Active")
    expect(page.locator("#notices")).not_to_contain_text("not fitted")
    audited = ok(ward.api.get("/v1/admin/audit", params={"action": "model.check_overridden"}))["items"]
    assert "the ward has changed" in str(audited)

    click(page, "Roll back")
    click(page, "Roll back")
    expect(page.locator("#notices")).to_contain_text("not fitted to this unit")
    page.get_by_label("Refresh every night").check()
    enter(page, time="03:30")
    click(page, "Save schedule")
    expect(page.locator("main")).to_contain_text(re.compile("Next: .*03:30"))


def test_a_webhook_is_added_tested_and_deleted(ward, devices):
    page = devices.open("admin?page=webhooks")
    with Receiver() as receiver:
        click(page, "Add a webhook")
        enter(page, name="Pagers", url=receiver.url)
        click(page, "Add webhook")
        assert page.locator(".secret").input_value().startswith("whsec_")
        click(page, "Done")
        click(page, "Send a test")
        page.get_by_text("Recent deliveries").click()
        expect(row(page, "webhook.test")).to_contain_text("Delivered")
    click(page, "Delete")
    click(page, "Delete")
    expect(page.locator("main")).to_contain_text("No webhooks yet")
