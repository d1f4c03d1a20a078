import json

import pytest

from app.alerts.policy import DEFAULT_POLICY
from tests.support.cohorts import TRUTH, bursty_cohort, single_draw
from tests.validation.history import store_cohort, store_fitted

pytestmark = [pytest.mark.slow, pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)]


def test_evaluate_prints_the_contracts_fields_with_progress_apart(db, wardcast):
    cohort = bursty_cohort(12, duration=45)
    store_cohort(db, cohort)
    model_id = store_fitted(db, single_draw("exp", **TRUTH), [s.session_id for s in cohort[:8]])
    done = wardcast.run("evaluate", "--unseen", "--json")
    document = json.loads(done.stdout)
    assert "Evaluating" in done.stderr
    assert (document["model"]["id"], document["basis"], document["sessions"]) == (model_id, "held_out", 4)
    assert document["wasserstein"].keys() == {"mean", "sd"}
    assert document["elpd_loo"]["estimate"] < 0 < document["elpd_loo"]["se"]
    five, longest = document["horizons"][1], document["horizons"][-1]
    assert (five["horizon_min"], five["sessions"], five["windows"]) == (5, 4, 100)
    assert five["auc_interval"][0] < five["auc"] < five["auc_interval"][1]
    assert {"positives", "mape", "brier"} <= five.keys()
    assert longest["auc"] is None
    assert "50 minutes" in longest["not_available"]["auc"]
    assert 0 < five["log_loss"] < 1
    for contest in document["skill"]:
        overall, horizon = contest["all"], contest["horizon_min"]
        assert (overall["windows"], contest["quiet_min"]) == (4 * (45 // horizon - 1), 6 * horizon)
        lead = overall["learner"]["log_loss"] - overall["model"]["log_loss"]
        assert overall["learner"]["log_loss_gain"] == pytest.approx(lead)
    assert 0 < document["skill"][0]["first_onsets"]["windows"] < document["skill"][0]["all"]["windows"]

    text = wardcast("evaluate", "--horizon", "0.5", "--horizon", "600")
    assert "An onset within 30 seconds, after 3 minutes of quiet" in text
    assert "An onset within 10 hours, at any moment: not available: no session lasts" in text
    assert "Partly in-sample" in text
    assert "ELPD: not available: PSIS-LOO needs 100 draws" in text


def test_backtest_takes_a_policy_from_a_file(db, wardcast, tmp_path):
    store_cohort(db, bursty_cohort(6))
    in_force = wardcast.json("backtest")["levels"]
    assert {"alerts_per_hour", "ppv", "onsets_covered", "time_in_alert"} <= in_force["high"].keys()
    assert in_force["elevated"]["time_in_alert"] > in_force["high"]["time_in_alert"] > 0

    rules = [DEFAULT_POLICY.rules[0].model_dump()]
    (tmp_path / "policy.json").write_text(json.dumps({"rules": rules}), encoding="utf-16")
    assert "Not available for high: the level was never raised" in wardcast(
        "backtest", "--policy", "policy.json"
    )
    (tmp_path / "policy.json").write_text(json.dumps({"rules": [rules[0] | {"clear_at": 0.7}]}))
    assert "above raise_at" in wardcast.error("backtest", "--policy", "policy.json")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["evaluate"], "no ended sessions"),
        (["evaluate", "--horizon", "nan"], "--horizon"),
        (["backtest", "--model", "nope"], "there is no model 'nope'"),
        (["report", "ward.db"], "must end in .html"),
        (["report", "missing/report.html"], "cannot be written"),
    ],
)
def test_a_command_that_cannot_run_names_the_cause(wardcast, arguments, cause):
    assert cause in wardcast.error(*arguments)
