from dataclasses import replace

import pytest

from tests.support.cohorts import TRUTH, bursty_cohort
from tests.support.ward import ok, refusal
from tests.validation.history import store_cohort

SHIFTED = {"mu": 0.2}


def later(cohort):
    return [replace(session, session_id=f"later-{session.session_id}") for session in cohort]


@pytest.fixture
def settled(ward):
    """Five weeks on from activating the true model, with sessions from it in the third-last week."""
    ward.use_model("exp", **TRUTH)
    ward.clock.now += 35 * 86_400_000
    store_cohort(ward.db, bursty_cohort(60), days_ago=20)
    return ward


def test_a_unit_that_has_not_changed_gets_no_warning(settled):
    store_cohort(settled.db, later(bursty_cohort(40, seed=1)), days_ago=3)
    drift = ok(settled.api.get("/v1/admin/drift"))
    assert (drift["status"], drift["basis"]) == ("ok", "held_out")
    assert [week["sessions"] for week in drift["weeks"]] == [0, 60, 0, 40]


def test_a_change_in_the_last_week_warns_even_after_a_refresh_has_caught_up(settled):
    store_cohort(settled.db, later(bursty_cohort(40, **SHIFTED)), days_ago=3)
    settled.use_model("exp", **TRUTH | SHIFTED)
    drift = ok(settled.api.get("/v1/admin/drift"))
    assert drift["status"] == "drift"
    assert drift["message"].startswith("In the last week")
    assert [week["off"] for week in drift["weeks"]] == [False, False, False, True]
    assert drift["weeks"][-1]["observed"] > drift["weeks"][-1]["forecast"]


def test_imported_sessions_are_judged_by_todays_model(ward):
    store_cohort(ward.db, bursty_cohort(40, **SHIFTED), days_ago=3, imported=True)
    assert ok(ward.api.get("/v1/admin/drift"))["status"] == "drift"
    ward.use_model("exp", **TRUTH | SHIFTED)
    drift = ok(ward.api.get("/v1/admin/drift"))
    assert (drift["status"], drift["basis"]) == ("ok", "unknown")


def test_too_little_data_is_not_taken_for_no_drift(ward):
    assert ok(ward.api.get("/v1/admin/drift"))["status"] == "not_available"
    store_cohort(ward.db, bursty_cohort(3))
    drift = ok(ward.api.get("/v1/admin/drift"))
    assert (drift["status"], drift["overall"]["margin"]) == ("not_available", None)
    assert "admin" in refusal(ward.client(ward.token("clinician")).get("/v1/admin/drift"), 403)
