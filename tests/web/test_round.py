"""The stay, the ward's pages and the sheets. WARDCAST_SCREENSHOTS names a folder to save them in."""

import os
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from app.clock import DAY, rfc3339
from app.demo.history import fill_past
from tests.rounds.stays import observe, summary
from tests.support.context import context_of, names, note
from tests.support.ward import TESTER, ok
from tests.web.devices import WALL, click, enter
from tests.web.test_accessibility import faults_along, save_screenshot

pytestmark = pytest.mark.slow


def fill(ward, patients=1):
    with ward.db.write() as tx:
        fill_past(tx, TESTER, [f"P{number + 1:02}" for number in range(patients)], seed=1)


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).click()


def choose(page, name, label):
    page.locator("body, dialog[open]").last.locator(f"select[name={name}]").first.select_option(label=label)


def assert_charts_are_to_scale(page):
    """Ask before any screenshot or resize, which would draw them again."""
    expect(page.locator("svg.chart").first).to_be_visible()
    # In one step, since a chart that the page replaces between two has no width.
    scales = page.evaluate(
        "[...document.querySelectorAll('.chart')].map((svg) => svg.clientWidth / svg.viewBox.baseVal.width)"
    )
    assert scales == pytest.approx([1] * len(scales), abs=0.05)


def pages_of_pdf(page, name):
    content = page.pdf(format="A4", prefer_css_page_size=False)
    if folder := os.environ.get("WARDCAST_SCREENSHOTS"):
        (Path(folder) / f"{name}.pdf").write_bytes(content)
    letter = page.pdf(format="Letter")
    return max(len(re.findall(rb"/Type\s*/Page\b", one)) for one in (content, letter))


def test_one_tap_from_the_board_says_whether_it_is_better_and_when_it_is_worst(ward, devices):
    fill(ward)
    ward.record()
    page, found = devices.board(), summary(ward)
    page.locator(".tile").click()
    better, worst, before = (page.locator(".answer").nth(index) for index in range(3))
    expect(better.locator("strong")).to_have_text("Better")
    expect(better).to_contain_text(f"{round(100 * (1 - found['phases'][1]['comparison']['ratio']))}% lower")
    expect(worst.locator("strong")).to_contain_text(f"{found['worst_time']['from_hour']:02}:00 to")
    expect(before).to_contain_text("Pacing")
    for answer in (better, worst):
        expect(answer).to_be_in_viewport()
    assert_charts_are_to_scale(page)
    assert not re.search(
        "heartbeat|intensity|family|branching|expected", page.inner_text("main"), re.IGNORECASE
    )

    click(page, "2 weeks")
    expect(better).to_contain_text("Nothing to compare yet")
    choose(page, "counted", "All self-injury")
    expect(page.locator(".day .bar:not([data-behavior=SIB])")).to_have_count(0)
    follow(page, "Sheet for the round")
    expect(page.locator(".sheet header")).to_contain_text("Counting only: Self-injury")
    assert pages_of_pdf(page, "two-weeks") == 1
    follow(page, "Ward")
    expect(page.locator(".sheet")).to_have_count(0)
    assert_charts_are_to_scale(page)


@pytest.mark.extended
def test_a_unit_sets_up_words_buttons_and_a_phase_and_mends_its_mistakes(ward, devices):
    ok(ward.api.patch("/v1/admin/wards/main", json={"timezone": "Pacific/Auckland"}))
    for days_ago in (9, 7, 6):
        observe(ward, rfc3339(ward.clock() - days_ago * DAY), 0.25, *range(days_ago - 6))
    ok(ward.api.put("/v1/patients/P02", json={"ward": "main"}))
    page = devices.open("words", "clinician")
    click(page, "Add a behaviour")
    enter(page, label="Head <b>banging</b>")
    click(page, "Add")
    expect(page.locator("dialog")).to_contain_text("Choose what it counts as")
    choose(page, "counts_as", "Self-injury")
    click(page, "Add")
    expect(page.locator(".words strong")).to_have_text("Head <b>banging</b>")

    page.goto("/#/patient?id=P01")
    expect(page.locator(".day")).to_have_count(len([d for d in summary(ward)["days"] if d["observed_h"]]))
    expect(page.locator("main")).to_contain_text("Blank: not observed")
    click(page, "Set a phase")
    enter(page, label="New plan", at="2999-01-01T00:00")
    click(page, "Set phase")
    expect(page.locator("dialog")).to_contain_text("cannot begin in the future")
    enter(page, at="2026-01-15T00:00")
    click(page, "Set phase")
    expect(page.locator(".answer").first).to_contain_text("New plan since 15 Jan")
    assert context_of(ward)[0]["at"] == "2026-01-14T11:00:00Z"
    click(page, "Remove New plan")
    click(page, "Remove")
    expect(page.locator(".answer").first).to_contain_text("No change of plan is marked")

    for row, option, confirm in (
        (1, "It was another patient", "Move"),
        (1, "It should not count at all", "Void"),
    ):
        page.get_by_role("button", name="Mend the session").nth(row).click()
        click(page, option)
        if confirm == "Move":
            choose(page, "patient_id", "P02")
        click(page, confirm)
        expect(page.locator("dialog")).to_have_count(0)
    assert (summary(ward)["episodes"], summary(ward, patient="P02")["episodes"]) == (0, 1)

    page.goto("/#/words")
    click(page, "Add the starter set")
    click(page, "Edit Pacing")
    page.get_by_label("Retired").check()
    click(page, "Save")
    expect(page.locator(".words .badge")).to_have_text("Retired")
    page.goto("/#/patient?id=P01&page=buttons")
    choose(page, "behaviors", "Head-hitting")
    click(page, "Save buttons")
    expect(page.locator(".problem")).to_contain_text("Head-hitting has two places")
    choose(page, "behaviors", "Empty")
    click(page, "Save buttons")
    expect(page.locator("main")).to_contain_text("buttons of their own")
    assert names(ok(ward.api.get("/v1/patients/P01/buttons"))["behaviors"])[:2] == [None, "head-hitting"]

    follow(page, "The stay")
    click(page, "Add an entry")
    choose(page, "name", "Hours slept (level)")
    enter(page, value=6.5)
    click(page, "Add entry")
    page.get_by_text("List a day's entries").click()
    expect(page.locator("details td").nth(1)).to_have_text("Hours slept: 6.5")


@pytest.mark.extended
def test_every_page_is_accessible_and_each_sheet_is_one_page(ward, devices):
    fill(ward, 24)
    for number in range(1, 25):
        plan = {"ward": "main", "plan": "Dim the lights, and speak slowly. " * 58}
        ok(ward.api.put(f"/v1/patients/P{number:02}", json=plan))
    for days_ago, name in ((12, "new-dose"), (6, "new-dose")):
        note(ward, name, at=rfc3339(ward.clock() - days_ago * DAY), note="A long note. " * 30)
    for name in ("restraint", "medication", "unwell"):
        note(ward, name)
    ok(ward.api.post(f"/v1/alerts/{ward.record_burst('P02')['id']}/ack"))
    ward.record_burst("P03")
    page = devices.open("board")

    def screens():
        for name, address, text in (
            ("stay", "patient?id=P01", "Show earlier sessions"),
            ("buttons", "patient?id=P01&page=buttons", "Place 1"),
            ("round-sheet", "patient?id=P01&page=sheet", "Not live."),
            ("figures", "ward", "second observer"),
            ("handover", "handover", "24 patients"),
            ("words", "words", "Head-hitting"),
        ):
            page.set_viewport_size(dict(zip(("width", "height"), WALL, strict=True)))
            page.emulate_media(color_scheme="light")
            page.goto(f"/#/{address}")
            expect(page.locator("main")).to_contain_text(text)
            save_screenshot(page, f"round-wall-{name}")
            yield name
            if page.locator(".sheet").count():
                pages[name] = pages_of_pdf(page, name)
        page.goto("/#/patient?id=P01")
        click(page, "Set a phase")
        expect(page.locator("dialog")).to_be_visible()
        yield "set-phase"

    pages = {}
    assert faults_along(screens(), page, "round") == []
    assert pages == {"round-sheet": 1, "handover": 1}
