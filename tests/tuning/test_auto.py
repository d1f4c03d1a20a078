import numpy as np
import pytest
from typer.testing import CliRunner

from app.cli.commands import fit as fit_command
from app.clock import DAY
from app.models.schedule import start_if_due
from inference.evaluation.bootstrap import Bootstrap
from inference.evaluation.choice import later_sessions, pick, select_family
from inference.posterior import Posterior
from inference.steering import steered_parameters
from tests.inference.cohorts import example
from tests.support.context import note, take_starter_set
from tests.support.ward import ok
from tests.tuning.units import stand_in_for_the_sampler, unit, work
from tests.validation.history import store_cohort

on_sqlite = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)


@pytest.fixture
def fitted(monkeypatch):
    return stand_in_for_the_sampler(monkeypatch)


@pytest.mark.parametrize(
    ("gain", "steered", "winner", "why"),
    [
        (0.05, set(), "personal", "forecast best"),
        (0.004, set(), "exp", "is simpler"),
        (0.004, {"exp"}, "personal", "priors were steering"),
        (-0.05, {"exp"}, "exp", "forecast best"),
    ],
)
def test_the_simpler_family_wins_a_tie_unless_its_priors_steer_it(gain, steered, winner, why):
    simple, noise = np.full(100, 0.4), np.tile([-0.1, 0.1], 50)
    losses = {"exp": simple, "personal": simple - gain + noise}
    family, reason = pick(losses, Bootstrap(np.arange(100)), steered)
    assert family == winner and why in reason


def test_no_candidate_is_fitted_to_a_session_that_judges_it_or_its_thresholds(fitted):
    cohort = unit(64)
    selection = select_family(cohort)
    later = later_sessions(cohort, {s.session_id for s in cohort})
    judging = {s.session_id for s in (*selection.split.held_out, *later)}
    assert [family for family, _ in fitted] == ["exp", "personal"], "undated sessions have no context"
    assert len(judging) == 16 and not judging & {s.session_id for _, own in fitted for s in own}
    assert f"personal {selection.losses['personal']:.4f}" in selection.reason


def test_too_few_sessions_give_the_simplest_family_and_say_so(fitted):
    selection = select_family(unit(4))
    assert selection.family == "exp" and "too little data to compare" in selection.reason


@pytest.mark.parametrize(("events", "minutes", "steered"), [(3000, 5000, []), (30, 1, ["mu"])])
def test_a_prior_steers_when_it_outweighs_the_observed_time(events, minutes, steered):
    """The posterior of a rate under Gamma(1, 1) is known, and here the prior halves the second one."""
    draws = np.random.default_rng(0).gamma(1 + events, 1 / (1 + minutes), 4000)
    assert steered_parameters(Posterior("poisson", {"mu": draws})) == steered


@on_sqlite
def test_a_nightly_auto_gives_every_candidate_the_context_and_rests_when_nothing_is_new(ward, fitted):
    store_cohort(ward.db, unit(64))
    take_starter_set(ward)
    ok(ward.api.put("/v1/patients/P0", json={"ward": "main"}))
    note(ward, "pacing", "P0", at=ward.time(minutes=-30 * 1440 + 10))
    ok(ward.api.put("/v1/admin/refresh-schedule", json={"enabled": True, "family": "auto"}))
    nights = []
    for _ in range(2):
        ward.clock.now += DAY
        start_if_due(ward.db)
        nights.append(ok(ward.api.get(f"/v1/admin/jobs/{work(ward.db)}")))
    assert [family for family, _ in fitted] == ["exp", "personal", "contextual", "exp"]
    assert all(cohort[0].context.signals[0].name == "pacing" for _, cohort in fitted)
    assert nights[0]["activated"] and "Nothing has changed" in nights[1]["reason"]
    active = next(model for model in ok(ward.api.get("/v1/admin/models"))["items"] if model["active"])
    assert active["choice"]["log_loss"].keys() == {"exp", "personal", "contextual"}


@on_sqlite
def test_the_command_says_why_and_shows_warnings_and_effects(ward, database_url, fitted, monkeypatch):
    store_cohort(ward.db, unit(64))
    monkeypatch.setattr("app.models.fitting.steering_warning", lambda _: "The priors steer it.")

    def run(family):
        environment = {"WARDCAST_DATABASE_URL": database_url}
        return CliRunner().invoke(fit_command.cli, ["--family", family], env=environment).stdout

    chosen = run("auto")
    assert "Chose exp: on 16 later sessions" in chosen and "Warning: The priors steer it." in chosen
    rows = [line.split() for line in run("contextual").partition("associations, not causes")[2].splitlines()]
    assert ["school", "state", "2", "2", "2"] in [row[:5] for row in rows]


@on_sqlite
def test_the_ward_round_has_the_active_models_effects(ward):
    take_starter_set(ward)
    ward.start("P01")
    assert ok(ward.api.get("/v1/patients/P01/summary"))["effects"] == []
    ward.use_posterior(example("contextual", 200))
    effects = {one["name"]: one for one in ok(ward.api.get("/v1/patients/P01/summary"))["effects"]}
    assert (effects["pacing"]["label"], effects["pacing"]["kind"]) == ("Pacing", "cue")
    assert effects["school"]["q05"] < 2 < effects["school"]["q95"]
