import json
from dataclasses import replace

import pytest
from typer.testing import CliRunner

from app.alerts.policy import Policy, Rule
from app.cli.commands import fit_to_unit as command
from app.erasure.patients import erase_patient
from app.errors import Conflict
from app.sessions.history import load_cohort
from app.tuning import proposing
from app.tuning.hearing import hear
from tests.support.cohorts import observed, single_draw
from tests.support.ward import TESTER, ok, refusal
from tests.tuning.units import BURSTS, fit_exp_alone, stand_in_for_the_sampler, unit, work
from tests.validation.history import store_cohort

FITS, POLICY = "/v1/wards/main/fits", "/v1/wards/main/policy"
on_sqlite = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)


@pytest.fixture
def fitted(monkeypatch):
    fit_exp_alone(monkeypatch)


def fit(ward, **body):
    asked = ok(ward.api.post(FITS, json=body), 202)
    work(ward.db)
    return ok(ward.api.get(f"{FITS}/{asked['id']}"))


def in_force(ward):
    return ok(ward.api.get("/v1/model"))["id"], ok(ward.api.get(POLICY))


def audited(ward, action):
    return ok(ward.api.get("/v1/admin/audit", params={"action": action}))["items"]


def test_a_clinician_accepts_the_model_and_the_rules_together(ward, fitted):
    store_cohort(ward.db, unit())
    ward.set_policy(escalate_after_s=45)
    before, made = in_force(ward), fit(ward, budget_per_hour=1)
    proposal = made["proposal"]
    assert in_force(ward) == before
    assert proposal["heard"]["sessions"] == 40 and 0 < proposal["heard"]["alerts_per_hour"] < 1
    assert f"staff would have heard {proposal['heard']['raises']} alerts" in proposal["details"][0]

    doctor = ward.client(ward.token("clinician", name="doctor"))
    for _ in range(2):
        assert ok(doctor.post(f"{FITS}/{made['id']}/accept"))["accepted_by"] == "doctor"
    assert in_force(ward) == (proposal["model_id"], before[1] | {"rules": proposal["rules"]})
    assert [(e["actor"], e["ward"]) for e in audited(ward, "unit_fit.accepted")] == [("doctor", "main")]
    assert ward.record_burst("P99")["level"] == "high"
    ward.advance(minutes=20)
    assert ward.alerts()[0]["resolution"] == "risk_fell"


@pytest.mark.extended
@on_sqlite
def test_a_smaller_budget_gives_fewer_alerts_from_the_same_model_or_says_what_it_would_take(ward, fitted):
    store_cohort(ward.db, unit(320))
    wide = fit(ward, budget_per_hour=2)
    ok(ward.api.post(f"{FITS}/{wide['id']}/accept"))
    budget = 0.9 * wide["proposal"]["heard"]["likely_most_per_hour"]
    narrow = fit(ward, budget_per_hour=budget)
    assert narrow["proposal"]["heard"]["likely_most_per_hour"] <= budget
    assert narrow["proposal"]["model_id"] == wide["proposal"]["model_id"]
    ok(ward.api.post(f"{FITS}/{narrow['id']}/accept"))
    assert in_force(ward)[1]["rules"] == narrow["proposal"]["rules"] != wide["proposal"]["rules"]

    none = fit(ward, budget_per_hour=0.01)
    assert none["proposal"]["rules"] is None
    assert "one alert in 100 hours" in refusal(ward.api.post(f"{FITS}/{none['id']}/accept"), 409)


@on_sqlite
@pytest.mark.parametrize(
    ("cohort", "why"), [([], "too little to judge"), (unit(mu=0.05, alpha=0), "too close to chance")]
)
def test_it_says_when_no_policy_is_worth_having(ward, fitted, cohort, why):
    store_cohort(ward.db, cohort)
    proposal = fit(ward, budget_per_hour=10)["proposal"]
    assert proposal["rules"] is None and why in proposal["verdict"]


@on_sqlite
def test_a_model_that_serves_other_wards_needs_access_to_them(ward, fitted):
    store_cohort(ward.db, unit())
    store_cohort(ward.db, [observed("E", f"e{n}", 60, [5]) for n in range(8)], ward="east")
    before, made = in_force(ward), fit(ward, budget_per_hour=1)
    assert made["proposal"]["heard"]["patients"] == 8 and "1 other ward" in made["proposal"]["cautions"][0]
    accept = f"{FITS}/{made['id']}/accept"
    assert "ask an admin" in refusal(ward.client(ward.token("clinician")).post(accept), 403)
    outsider = ward.client(ward.token("clinician", ["east"], "outsider"))
    assert refusal(outsider.post(accept.replace("main", "east")), 404)
    assert ok(outsider.get(FITS.replace("main", "east")))["items"] == []
    assert in_force(ward) == before
    ok(ward.client(ward.token("clinician", ["main", "east"], "both")).post(accept))


@on_sqlite
def test_rules_do_not_change_if_their_model_cannot_be_activated(ward, fitted, monkeypatch):
    store_cohort(ward.db, unit())
    before, made = in_force(ward), fit(ward, budget_per_hour=1)

    def refuse(*_):
        raise Conflict("not now")

    monkeypatch.setattr("app.models.registry.activate", refuse)
    assert refusal(ward.api.post(f"{FITS}/{made['id']}/accept"), 409)
    assert in_force(ward) == before and ok(ward.api.get(FITS))["items"][0]["accepted_at"] is None


@on_sqlite
def test_a_fit_that_does_not_converge_is_not_proposed(ward, fitted, monkeypatch):
    store_cohort(ward.db, unit())
    checked = proposing.fit_candidate
    monkeypatch.setattr(proposing, "fit_candidate", lambda *a: replace(checked(*a), error="it diverged"))
    proposal = fit(ward, budget_per_hour=1)["proposal"]
    assert proposal["model_id"] is None and "because it diverged" in proposal["verdict"]


@on_sqlite
def test_a_simpler_family_takes_the_place_of_one_that_does_not_converge(ward, monkeypatch):
    store_cohort(ward.db, unit())
    stand_in_for_the_sampler(monkeypatch)
    monkeypatch.setattr("inference.evaluation.choice.candidates", lambda _: ["exp", "personal"])
    choose, checked = proposing.select_family, proposing.fit_candidate

    def choose_personal(*arguments, **options):
        found = choose(*arguments, **options)
        return replace(found, family="personal", trials=dict.fromkeys(found.trials, found.trials["exp"]))

    def fail_personal(*arguments):
        candidate = checked(*arguments)
        return replace(candidate, error="it diverged") if candidate.family == "personal" else candidate

    monkeypatch.setattr(proposing, "select_family", choose_personal)
    monkeypatch.setattr(proposing, "fit_candidate", fail_personal)
    made = fit(ward, budget_per_hour=1)
    assert made["proposal"]["choice"]["reason"].endswith(
        "exp takes the place of personal, because it diverged"
    )
    ok(ward.api.post(f"{FITS}/{made['id']}/accept"))
    assert ok(ward.api.get("/v1/model"))["family"] == made["proposal"]["family"] == "exp"


def test_an_erasure_discards_proposals_and_spoils_a_fit_under_way(ward, fitted, monkeypatch):
    store_cohort(ward.db, unit())
    made = fit(ward, budget_per_hour=1)
    erase_patient(ward.db, TESTER, "P0", None)
    assert ok(ward.api.get(f"{FITS}/{made['id']}"))["proposal"] is None
    assert "erasure" in refusal(ward.api.post(f"{FITS}/{made['id']}/accept"), 409)

    def load_and_erase(db):
        cohort = load_cohort(db)
        erase_patient(db, TESTER, "P1", None)
        return cohort

    monkeypatch.setattr(proposing, "load_cohort", load_and_erase)
    with pytest.raises(Conflict, match="sessions were removed"):
        fit(ward)


def test_one_fit_of_a_ward_runs_at_a_time(ward):
    first = ok(ward.api.post(FITS), 202)
    assert ok(ward.api.post(FITS, json={}), 202)["id"] == first["id"]
    assert "already" in refusal(ward.api.post(FITS, json={"budget_per_hour": 2}), 409)
    assert "under way" in refusal(ward.api.post(f"{FITS}/{first['id']}/accept"), 409)
    assert "budget_per_hour" in refusal(ward.api.post(FITS, json={"budget_per_hour": 0}), 422)
    assert "no ward" in refusal(ward.api.post("/v1/wards/nowhere/fits"), 404)


@on_sqlite
def test_the_command_proposes_and_accepts_later(ward, database_url, fitted):
    store_cohort(ward.db, unit())

    def run(*arguments):
        environment = {"WARDCAST_DATABASE_URL": database_url}
        return CliRunner().invoke(command.cli, arguments, env=environment, catch_exceptions=False).stdout

    said = run("--budget", "1")
    assert "Sound an alert when" in said and in_force(ward)[0] == "published"
    accepted = json.loads(run(*said.partition("wardcast fit-to-unit")[2].split(), "--json"))
    assert in_force(ward)[0] == accepted["proposal"]["model_id"]
    assert ok(ward.api.get(FITS))["items"] == [accepted]


@on_sqlite
def test_what_staff_heard_is_counted_as_by_hand(ward):
    """One onset lifts the chance to 51%, and it is back at 20% after 2.3 minutes. Clearing takes one more."""
    cohort = [observed("A", "a", 120, [40, 41, 119]), observed("B", "b", 120, [])]
    rule = Rule(level="high", measure="p_onset", horizon_min=5, raise_at=0.5, clear_at=0.2)
    (heard,) = hear(ward.db, single_draw("exp", **BURSTS), cohort, [Policy(rules=(rule,))])
    assert (heard.raises, heard.cleared, heard.ppv, heard.alerts_per_hour) == (2, 1, 0.5, 0.5)
    assert (heard.first_onsets, heard.first_onsets_covered, heard.onsets_covered) == (2, 0, 1 / 3)
    assert heard.likely_most_per_hour == pytest.approx(0.5 + 2 * 2**0.5 / 4)
