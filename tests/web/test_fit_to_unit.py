import pytest
from playwright.sync_api import expect

from tests.inference.cohorts import example
from tests.support.context import note, take_starter_set
from tests.support.ward import ok
from tests.tuning.units import fit_exp_alone, unit, work
from tests.validation.history import store_cohort
from tests.web.devices import click
from tests.web.test_accessibility import faults_along

pytestmark = [pytest.mark.slow, pytest.mark.extended]


def test_a_clinician_is_warned_fits_the_unit_and_accepts(ward, devices, monkeypatch):
    fit_exp_alone(monkeypatch)
    store_cohort(ward.db, unit())
    page = devices.open("policy", "clinician")
    main = page.locator("main")

    def steps():
        page.get_by_label("Within (min)").last.fill("1440")
        page.get_by_label("Estimate").last.select_option("mean")
        click(page, "Save")
        expect(main).to_contain_text("The high rule (90% within 24 hours) would never have cleared")
        assert ok(ward.api.get("/v1/wards/main/policy"))["rules"][1]["statistic"] == "mean"
        yield "warning"
        page.get_by_role("link", name="Fit to this unit").click()
        for hours, outcome in ((100, "No alert policy is worth having"), (1, "What staff would have heard")):
            page.get_by_label("Hours between").fill(str(hours))
            click(page, "Fit to this unit")
            expect(main).to_contain_text("Waiting for the worker")
            work(ward.db)
            expect(main).to_contain_text(outcome)
        yield "proposal"

    assert faults_along(steps(), page, "unit") == []
    click(page, "Accept the model and rules")
    click(page, "Accept")
    expect(page.locator("#notices")).not_to_contain_text("not fitted")
    page.get_by_role("link", name="See the rules in force").click()
    high = ok(ward.api.get("/v1/wards/main/fits"))["items"][0]["proposal"]["rules"][-1]
    expect(page.get_by_label("Raise at").last).to_have_value(f"{100 * high['raise_at']:.0f}")


def test_the_screens_say_what_drives_a_forecast_and_what_goes_with_onsets(ward, devices):
    take_starter_set(ward)
    ward.use_posterior(example("contextual", 200))
    ward.set_policy(unobserved_after_s=3600)
    ward.start("P01")
    note(ward, "pacing", at=ward.time(minutes=-2))
    page = devices.open("patient?id=P01&page=session")
    main = page.locator("main")

    def steps():
        expect(main).to_contain_text("What is raising the chance: pacing, 2 minutes ago")
        yield "drivers"
        for name, address in {"round": "patient?id=P01", "models": "admin?page=models"}.items():
            page.goto(f"/#/{address}")
            expect(main).to_contain_text("Across the unit" if name == "round" else "Active model")
            expect(main.get_by_role("row").filter(has_text="school")).to_contain_text("likely 1.9 to 2.2")
            yield name

    assert faults_along(steps(), page, "unit") == []
