import pytest
from playwright.sync_api import expect

from inference.families import FAMILIES
from tests.inference.cohorts import example
from tests.inference.throwaway import add_family
from tests.support.ward import ok, refusal

pytestmark = pytest.mark.slow


def test_a_new_family_is_served_and_offered_on_the_admin_screen(ward, devices, monkeypatch):
    ward.use_posterior(example(add_family(monkeypatch)))
    first = ok(ward.api.get("/v1/admin/families", params={"limit": 5}))
    rest = ok(ward.api.get("/v1/admin/families", params={"cursor": first["next"]}))
    listed = {family["name"]: family for family in first["items"] + rest["items"]}
    assert listed.keys() == FAMILIES.keys() and rest["next"] is None
    assert [name for name in listed if listed[name]["tells_behaviors_apart"]] == ["marked"]
    assert "cursor" in refusal(ward.api.get("/v1/admin/families", params={"cursor": "1_2"}), 422)

    page = devices.open("admin?page=models")
    expect(page.get_by_role("heading", name="Ten times the baseline (tenfold)")).to_be_visible()
    expect(page.get_by_role("combobox", name="Family", exact=True)).to_have_value("auto")
    expect(page.get_by_label("Family to fit")).to_have_value("auto")
    expect(page.get_by_role("option", name="Ten times the baseline (tenfold)")).to_have_count(2)
    page.get_by_label("Family to fit").select_option(label="Ten times the baseline (tenfold)")
    page.get_by_role("button", name="Save schedule").click()
    expect(page.get_by_text("The schedule is saved.")).to_be_visible()
    assert ok(ward.api.get("/v1/admin/refresh-schedule"))["family"] == "tenfold"
