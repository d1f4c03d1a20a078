import pytest
from playwright.sync_api import expect

from app.sessions.history import load_cohort
from tests.web.devices import click

pytestmark = [pytest.mark.slow, pytest.mark.extended]

LOG = (
    "Ward 4 incidents\n"
    "Initials,Date,Reported,Seen at,What happened,Duration\n"
    "AB,13/01/2025,17:00,09:15,<b>hit</b>,2\n"
    ",,17:00,14:05,SIB,\n"
    ",20/01/2025,23:00,21:40,told no,\n"
)


def test_an_incident_log_is_guided_from_its_rows_to_its_picture(ward, devices):
    page = devices.open("admin?page=import")
    page.locator("[name=files]").set_input_files(
        {"name": "log.csv", "mimeType": "text/csv", "buffer": LOG.encode()}
    )
    click(page, "Preview")
    expect(page.locator("[name=incidents]")).to_be_checked()
    expect(page.locator(".first-rows th", has_text="Seen at")).to_contain_text("Time")
    expect(page.locator(".first-rows td").nth(4)).to_have_text("<b>hit</b>")
    page.locator(".needed [name=unit]").select_option("min")
    click(page, "Preview")
    expect(page.locator(".problem")).to_contain_text("Choose what each behaviour label stands for")
    page.get_by_label("<b>hit</b>").select_option(label="ATO: Aggression towards others")
    page.get_by_label("told no").select_option(label="A cue that came before")
    click(page, "Preview")
    expect(page.locator(".chart .onsets")).to_have_text(
        ["13 Jan 2025, 9:00: 1 onset", "13 Jan 2025, 14:00: 1 onset"]
    )
    expect(page.locator(".chart .calm-hour")).to_have_count(8 * 24 - 2)
    expect(page.locator(".chart .calm-hour").first).to_have_css("stroke", "none")

    time = page.get_by_role("combobox", name="Time", exact=True)
    time.select_option(label="Reported")
    expect(page.locator(".chart")).to_have_count(0)
    click(page, "Preview")
    expect(page.locator(".chart .onsets")).to_have_text(["13 Jan 2025, 17:00: 1 onset"])
    assert load_cohort(ward.db) == []
    time.select_option(label="Seen at")
    click(page, "Preview")
    click(page, "Import 8 sessions and 1 entry of context")
    expect(page.get_by_role("button", name="Undo")).to_be_visible()
    assert load_cohort(ward.db)[0].onsets.tolist() == [555, 845]
