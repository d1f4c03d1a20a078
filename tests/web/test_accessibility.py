"""Every screen at four sizes. WARDCAST_SCREENSHOTS names a folder to save them in."""

import os
from importlib.resources import files
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.web.devices import SIZES
from tests.web.tour import fill_ward, tour, troubles

pytestmark = pytest.mark.slow

SERIOUS = """async () => (await axe.run({ resultTypes: ["violations"], preload: false })).violations
    .filter(({ impact }) => impact === "serious" || impact === "critical")
    .map(({ id, nodes }) => `${id}: ${nodes[0].html}`)"""
LAYOUT = """() => {
    const faults = [];
    if (document.documentElement.scrollWidth > innerWidth) faults.push("scrolls sideways");
    for (const control of document.querySelectorAll("a, button, input, select, textarea, summary")) {
        if (!control.checkVisibility()) continue;
        const target = control.type === "checkbox" ? control.closest("label") : control;
        const { width, height } = target.getBoundingClientRect();
        if (Math.min(width, height) < 47.9) faults.push(`under 48 px: ${control.outerHTML}`);
        if (control.tabIndex < 0) faults.push(`not reached by Tab: ${control.outerHTML}`);
    }
    for (const element of document.body.querySelectorAll("*")) {
        if (element.onclick && !element.matches("button")) faults.push(`no key works: ${element.outerHTML}`);
    }
    for (const level of document.querySelectorAll(".tile, .absent, .alert, .risk")) {
        const name = level.querySelector(".badge, [role=status]")?.textContent;
        if (!name || !level.querySelector(".icon")) faults.push(`colour alone: ${level.outerHTML}`);
    }
    return faults;
}"""


def save_screenshot(page, name):
    if folder := os.environ.get("WARDCAST_SCREENSHOTS"):
        page.screenshot(path=Path(folder) / f"{name}.png", full_page=not page.locator("dialog").count())


def faults_along(screens, page, label):
    """Upright sizes are dark and the others light. axe is slow, so it looks at one size of each."""
    page.evaluate(files("axe_playwright_python").joinpath("axe.min.js").read_text("utf-8"))
    faults = []
    for screen in screens:
        for size, (width, height) in SIZES.items():
            scheme = "dark" if height > width else "light"
            page.set_viewport_size({"width": width, "height": height})
            page.emulate_media(color_scheme=scheme)
            page.evaluate("scrollTo(0, 0), new Promise(requestAnimationFrame)")
            expect(page.locator("html")).to_have_attribute("data-theme", scheme)
            found = page.evaluate(LAYOUT)
            save_screenshot(page, f"{label}-{size}-{screen}")
            if size in ("desktop", "phone"):
                found += page.evaluate(SERIOUS)
            faults += [f"{screen}, {size}: {fault}" for fault in found]
    return faults


@pytest.mark.extended
@pytest.mark.parametrize("state", ["empty", "busy"])
def test_every_screen_is_accessible_at_every_size(ward, devices, state):
    if state == "busy":
        fill_ward(ward)
    page = devices.open("board")
    assert faults_along(tour(page, ward), page, state) == []


def test_screens_in_trouble_are_accessible_too(ward, devices):
    page = devices.open("board")
    assert faults_along(troubles(page, ward), page, "trouble") == []


def test_the_checks_find_a_bad_control(devices):
    page = devices.open("patients")
    page.evaluate("""() => {
        const button = document.querySelector("#view").appendChild(document.createElement("button"));
        Object.assign(button.style, { minHeight: "20px", alignSelf: "start" });
    }""")
    faults = " ".join(faults_along(["bad"], page, "bad"))
    assert "under 48 px" in faults
    assert "button-name" in faults
