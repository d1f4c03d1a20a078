"""The board as it is read from across the room, and what it asks when an alert is over."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.ward import ok
from tests.web.devices import WALL, click

pytestmark = pytest.mark.slow

BOXES = "(tiles) => tiles.map((tile) => tile.getBoundingClientRect().toJSON())"


def lightness(tile):
    channels = re.findall(r"\d+", tile.evaluate("(tile) => getComputedStyle(tile).backgroundColor"))
    return sum(map(int, channels[:3])) / (3 * 255)


def test_few_or_many_patients_fill_a_wall_and_an_unanswered_alert_stands_out(ward, devices):
    def fills_the_wall(count, least_figure_px):
        expect(board.locator(".tile .chance")).to_have_count(count)
        boxes = board.locator(".tile").evaluate_all(BOXES)
        assert 0.95 * WALL[1] < max(box["bottom"] for box in boxes) <= WALL[1]
        assert sum(box["width"] * box["height"] for box in boxes) > 0.5 * WALL[0] * WALL[1]
        assert board.evaluate("document.documentElement.scrollHeight") == WALL[1]
        size = board.locator(".chance").first.evaluate("(figure) => getComputedStyle(figure).fontSize")
        assert float(size.removesuffix("px")) >= least_figure_px

    ward.record_burst("P01")
    ward.record_burst("P02")
    ward.start("P03")
    board = devices.board(size="wall")
    click(board, "Acknowledge P02")
    assert lightness(board.locator(".tile.answered")) - lightness(board.locator(".tile.unanswered")) > 0.5
    fills_the_wall(3, least_figure_px=90)
    for number in range(4, 25):
        ward.start(f"P{number:02}")
    fills_the_wall(24, least_figure_px=36)
    assert not re.search("heartbeat|intensity|family|branching|expected", board.locator("body").inner_text())

    board.set_viewport_size({"width": 1180, "height": 820})
    board.locator(".tile").last.scroll_into_view_if_needed()
    expect(board.locator(".tile").first).not_to_be_in_viewport()
    ward.record_burst("P24")
    expect(board.locator(".tile.unanswered", has_text="P24")).to_be_in_viewport()


@pytest.mark.extended
def test_a_card_follows_the_present_and_a_tile_its_own_policy(ward, devices):
    ward.set_policy(unobserved_after_s=3600)
    ward.start("P02")
    ward.start("P03")
    policy = ok(ward.api.get("/v1/wards/main/policy"))
    hourly = {"level": "high", "measure": "p_onset", "horizon_min": 60, "raise_at": 0.99, "clear_at": 0.9}
    ok(ward.api.put("/v1/wards/main/patients/P03/policy", json=policy | {"rules": [hourly]}))
    ward.record_burst("P01")
    board = devices.board()
    expect(board.locator(".patients h2")).to_have_text("Chance of an onset in the next 5 minutes")
    [in_an_hour] = ward.forecast("P03", horizon=60)["horizons"]
    expect(board.locator(".tile", has_text="P03")).to_contain_text(
        f"{in_an_hour['p_onset']['median']:.0%}in 1 h"
    )
    expect(board.locator(".alert")).to_contain_text(re.compile(r"Now >?9\d% chance"))

    ward.clock.shift += 150_000
    expect(board.locator(".alert")).to_contain_text(re.compile(r"2 min ago.*Now [5-8]\d% chance"))


def test_what_was_done_is_one_tap_once_the_alert_is_over(ward, devices):
    def noted():
        entries = ok(ward.api.get("/v1/patients/P01/context"))["items"]
        return [(entry["name"], entry["alert_id"], entry["at"]) for entry in entries]

    ok(ward.api.put("/v1/vocabulary/quiet", json={"kind": "response", "label": "Quiet room"}))
    ok(ward.api.put("/v1/vocabulary/hit", json={"kind": "behavior", "label": "Hitting", "counts_as": "ATO"}))
    ward.record(behavior="ATO", name="hit")
    board = devices.board("observer")
    expect(board.locator(".tile")).to_contain_text("Hitting")
    alert = ok(ward.api.post(f"{ward.path()}/help", json={"id": "call"}))["alert"]
    expect(board.locator(".alert.help")).to_be_visible()
    expect(board.locator("main")).not_to_contain_text("What was done?")
    ok(ward.api.post(f"/v1/alerts/{alert['id']}/resolve"))

    choice, entry = board.get_by_role("button", name="Quiet room"), ("quiet", alert["id"], alert["raised_at"])
    for pressed, entries in (("true", [entry]), ("false", []), ("true", [entry])):
        choice.click()
        expect(choice).to_have_attribute("aria-pressed", pressed)
        assert noted() == entries
    click(board, "Dismiss P01")
    expect(board.locator(".ended")).to_have_count(0)
