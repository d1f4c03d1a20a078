"""What is replayed under `contextual` is what serving said."""

import pytest

from app.alerts.policy import Policy, Rule
from app.validation import replay
from app.validation.backtest import always, replay_stays, run_backtest
from app.validation.subject import load_subject
from inference.evaluation.windows import TiledRule, forecast_windows
from inference.online.build import build_engine
from tests.inference.cohorts import example
from tests.support.cohorts import observed
from tests.support.ward import ok
from tests.validation.history import store_cohort
from tests.validation.test_backtest import live_changes

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
CONTEXT = "/v1/patients/P01/context"
POSTERIOR = example("contextual", 40, mu=0.01, state_ratio=12.0, level_ratio=2.2, hour_sin1=-0.9)


def policy(statistic="median", elevated=0.35, high=0.7):
    rules = [
        Rule(
            level=level, measure="p_onset", horizon_min=5, raise_at=at, clear_at=at * 0.8, statistic=statistic
        )
        for level, at in (("elevated", elevated), ("high", high))
    ]
    return Policy(rules=tuple(rules))


@pytest.fixture
def unit(ward):
    ok(ward.api.patch("/v1/admin/wards/main", json={"timezone": "Asia/Tokyo"}))
    for name, kind in (("pacing", "cue"), ("school", "state"), ("heart_rate", "level")):
        ok(ward.api.put(f"/v1/vocabulary/{name}", json={"kind": kind}))
    ok(ward.api.put("/v1/patients/P01", json={"ward": "main"}))
    ward.use_posterior(POSTERIOR)
    return ward


def note(ward, name, **fields):
    entry = {"id": f"{name}{ward.clock()}", "name": name, **fields}
    ok(ward.api.post(CONTEXT, json=entry), 201)
    return f"{CONTEXT}/{entry['id']}"


def replayed(ward, chosen):
    subject = load_subject(ward.db, None, None)
    stays = replay_stays(ward.db, subject.posterior, subject.cohort, [always(chosen)])
    return {session.session_id: [(c.at, c.level) for c in own] for session, _, (own,) in stays}


@pytest.mark.parametrize("statistic", ["median", "mean"])
def test_live_and_replayed_alerts_are_the_same(unit, statistic):
    unit.set_policy(**policy(statistic).model_dump())
    started_at = {unit.start(minutes_ago=0): unit.clock()}
    unit.advance(seconds=30)
    note(unit, "pacing")
    unit.advance(minutes=7)
    school = note(unit, "school")
    unit.advance(seconds=70)
    unit.record()
    unit.advance(seconds=200)
    ok(unit.api.patch(school, json={"ended_at": unit.time()}))
    unit.advance(minutes=6)
    note(unit, "heart_rate", value=150, ended_at=unit.time(minutes=2))
    unit.advance(minutes=5)
    unit.end()
    unit.advance(seconds=40)
    note(unit, "pacing")
    unit.advance(seconds=20)
    started_at[unit.start(minutes_ago=0)] = unit.clock()
    unit.advance(minutes=7)
    unit.end()

    live = live_changes(unit, started_at)
    first, second = live.values()
    assert first[0] == (30_000, "elevated"), "a cue raises an alert before any onset"
    assert second[0] == (0, "elevated"), "so does one from between the sessions"
    assert [level for _, level in first].count(None) == 3
    assert replayed(unit, policy(statistic)) == live


def test_the_evaluation_scores_the_forecast_that_was_served(unit):
    unit.start(minutes_ago=0)
    served = []
    for happen in (lambda: note(unit, "pacing"), unit.record, lambda: note(unit, "school")):
        unit.advance(seconds=20)
        happen()
        unit.advance(seconds=40)
        served.append(unit.forecast()["horizons"][0]["p_onset"])
    unit.advance(minutes=1)
    unit.end()
    subject = load_subject(unit.db, None, "main")
    windows = forecast_windows(build_engine(POSTERIOR), subject.cohort, subject.session_ids, TiledRule([1]))
    assert windows["p_onset"] == pytest.approx([spread["median"] for spread in served])
    assert windows["mean_p_onset"] == pytest.approx([spread["mean"] for spread in served])


def test_drift_knows_the_context(unit):
    store_cohort(unit.db, [observed("P01", "1", 30, [])], days_ago=1, imported=True)
    before = ok(unit.api.get("/v1/admin/drift"))["overall"]["forecast"]
    note(unit, "school", at=unit.time(minutes=-1440), ended_at=unit.time(minutes=-1400))
    assert ok(unit.api.get("/v1/admin/drift"))["overall"]["forecast"] > 3 * before


def test_an_alert_that_the_hour_alone_raises_in_mid_session_is_not_skipped(unit, monkeypatch):
    unit.use_posterior(example("contextual", mu=0.002, sd_baseline=0.05, sd_session=0.05, hour_sin1=-0.9))
    store_cohort(unit.db, [observed("P01", "1", 1440, [])], days_ago=1.5)
    chosen = policy(elevated=0.012, high=0.02)
    skipping = replayed(unit, chosen)
    assert [level for _, level in skipping["1"]] == ["elevated", "high", "elevated", None]
    monkeypatch.setattr(replay, "_calm_until", lambda *_: 0)
    assert replayed(unit, chosen) == skipping


def test_a_first_onset_is_covered_only_if_a_cue_came_first(unit):
    store_cohort(unit.db, [observed("P01", "1", 180, [10, 60, 61, 150])], days_ago=1)
    note(unit, "pacing", at=unit.time(minutes=59 - 1440))
    result = run_backtest(unit.db, load_subject(unit.db, None, None), [always(policy())])
    assert result.first_onsets(30, "elevated") == (2, 1)
