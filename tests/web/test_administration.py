import csv
import re

import pytest
from playwright.sync_api import expect

from app.access.accounts import issue_setup_code
from app.access.tables import accounts
from tests.support.ward import ok
from tests.web.devices import PASSWORD, click, enter, log_in, log_in_with_token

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
    expect(page.locator("main")).to_contain_text("Nobody is being observed")
    assert code not in page.url

    go(page, "Admin")
    go(page, "Wards")
    click(page, "Add a ward")
    enter(page, name="North wing", id="north")
    click(page, "Add ward")
    expect(row(page, "North wing")).to_be_visible()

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
    expect(viewer.locator("#top a")).to_have_text(["Board", "Patients"])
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
    expect(page.locator(".title")).to_contain_text("Date not recorded")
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
