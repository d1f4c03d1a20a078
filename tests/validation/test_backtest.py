from datetime import datetime

import numpy as np
import pytest

from app.alerts.policy import DEFAULT_POLICY, Policy, Rule
from app.clock import to_ms
from app.sessions.history import load_cohort
from app.validation.backtest import always, replay_stays, run_backtest
from app.validation.replay import Change, replay_session
from app.validation.subject import load_subject
from app.validation.tally import summarize_level, tally_session
from inference.cohort import ObservedSession
from inference.evaluation.replay import opening_states
from inference.online.build import build_engine
from inference.posterior import published_posterior
from tests.inference.cohorts import example
from tests.support.cohorts import TRUTH, bursty_cohort, observed, single_draw
from tests.support.ward import ok, refusal
from tests.validation.history import store_cohort

ELEVATED, HIGH = DEFAULT_POLICY.rules
COUNTING = Policy(
    rules=(ELEVATED, Rule(level="high", measure="count", horizon_min=10, raise_at=4, clear_at=2)),
    clear_after_s=20,
)
SESSIONS = [
    [0, 20, 31, 38, 55, 61, 70, 410, 415, 421, 440, 452, 1490],
    [],
    [100, 104, 109, 115, 130, 900, 903, 907, 912, 918, 1500],
]
PREVIEW, SUGGESTIONS = "/v1/wards/main/policy/preview", "/v1/wards/main/policy/suggestions"


def live_changes(ward, started_at):
    """Each change of a risk alert's level, by session, as (milliseconds into the session, level)."""
    changes = {session_id: [] for session_id in started_at}
    for event in ward.events():
        alert = event["alert"]
        if event["type"] == "alert.raised" or event["reason"] in ("rose", "fell", "risk_fell"):
            at = to_ms(datetime.fromisoformat(event["at"])) - started_at[alert["session_id"]]
            changes[alert["session_id"]].append(
                (at, None if alert["state"] == "resolved" else alert["level"])
            )
    return changes


def replayed_changes(ward, posterior, policy):
    replayed = replay_stays(ward.db, posterior, load_cohort(ward.db), [always(policy)])
    return {session.session_id: [(c.at, c.level) for c in own] for session, _, (own,) in replayed}


def play(ward, onsets_s, duration_s):
    """One live session, each onset recorded as it happens. Returns {its id: its start}."""
    start, session_id = ward.clock(), ward.start(minutes_ago=0)
    for at in onsets_s:
        ward.advance(seconds=at - (ward.clock() - start) / 1000)
        ward.record()
    ward.advance(seconds=duration_s - (ward.clock() - start) / 1000)
    ward.end()
    return {session_id: start}


@pytest.mark.parametrize(
    ("posterior", "policy"),
    [
        (published_posterior(), DEFAULT_POLICY),
        (single_draw("exp", **TRUTH), COUNTING),
        (example("personal", mu=0.01, alpha=0.8, beta1=0.4), DEFAULT_POLICY),
    ],
    ids=["default", "count", "personal"],
)
def test_the_live_service_and_the_backtest_raise_the_same_alerts(ward, posterior, policy):
    ward.use_posterior(posterior)
    ward.set_policy(**policy.model_dump())
    started_at = {}
    for onsets_s in SESSIONS:
        started_at |= play(ward, onsets_s, 1500)

    live = live_changes(ward, started_at)
    levels = [level for changes in live.values() for _, level in changes]
    assert min(levels.count(level) for level in ("elevated", "high", None)) >= 2
    assert replayed_changes(ward, posterior, policy) == live


def test_an_alert_is_carried_into_the_next_session_in_the_backtest_as_it_is_live(ward):
    started_at = play(ward, [0, 5, 10, 15, 20], 30)
    for pause_s, onsets_s in [(0, []), (20, []), (30, []), (0, []), (45, []), (0, [0, 9]), (13 * 3600, [])]:
        ward.advance(seconds=pause_s)
        started_at |= play(ward, onsets_s, 50)
    live = live_changes(ward, started_at)
    assert replayed_changes(ward, published_posterior(), DEFAULT_POLICY) == live

    # By the forecast alone, some of these sessions would have opened at a lower level.
    engine, cohort = build_engine(published_posterior()), load_cohort(ward.db)
    uncarried = {
        session.session_id: [
            (c.at, c.level) for c in replay_session(engine, opening, session, [DEFAULT_POLICY])[0]
        ]
        for session, opening in opening_states(engine, cohort, started_at)
    }
    assert sum(uncarried[session_id] != live[session_id] for session_id in live) >= 2


def test_a_carried_alert_is_one_raise_and_an_onset_of_the_next_session_bears_it_out(ward):
    play(ward, [10], 20)
    play(ward, [], 20)
    play(ward, [30], 40)
    result = run_backtest(ward.db, load_subject(ward.db, None, None), [always(DEFAULT_POLICY)])
    elevated = result.levels()["elevated"]
    assert (elevated.raises, elevated.ppv, elevated.lead_time_s) == (1, 1, 60)
    assert elevated.time_in_alert == 70 / 80


def test_a_carried_alert_that_rises_as_the_session_opens_is_a_raise_of_the_higher_level_alone():
    changes = [Change(0, "high", HIGH, carried="elevated")]
    session = observed("a", "1", 60, [])
    assert [tally_session(session, changes, DEFAULT_POLICY, lv).raises for lv in ("elevated", "high")] == [
        0,
        1,
    ]


def test_one_wards_backtest_knows_what_came_before_a_transfer_and_skips_void_sessions(ward):
    ward.token("viewer", ["east"])
    play(ward, [0, 5, 10, 15, 20], 30)
    ward.advance(seconds=140)
    for void in (False, True):
        started = ok(ward.api.post("/v1/sessions", json={"patient_id": "P01", "ward": "east"}))
        ward.advance(seconds=10)
        ok(ward.api.post(f"/v1/sessions/{started['id']}/end"))
        if void:
            ok(ward.api.delete(f"/v1/sessions/{started['id']}"))
    result = run_backtest(ward.db, load_subject(ward.db, None, "east"), [always(DEFAULT_POLICY)])
    assert (result.overview().sessions, result.overview().onsets) == (1, 0)
    assert result.levels()["high"].time_in_alert == 1
    preview = ok(ward.api.post("/v1/wards/east/policy/preview", json={"policy": DEFAULT_POLICY.model_dump()}))
    assert preview["complete"] and preview["current"] == {
        k: v.model_dump() for k, v in result.levels().items()
    }


def test_risk_that_rises_with_time_alone_is_raised_at_the_same_second(ward):
    rising = single_draw("nhpp", alpha=0.01, k=2)
    ward.use_posterior(rising)
    live = live_changes(ward, play(ward, [], 1500))
    assert [level for changes in live.values() for _, level in changes] == ["elevated", "high"]
    assert replayed_changes(ward, rising, DEFAULT_POLICY) == live


def test_a_held_button_keeps_the_alert_up_in_the_backtest_too(ward):
    start, session_id = ward.clock(), ward.start(minutes_ago=0)
    held = ward.record(ongoing=True)["onset"]["id"]
    ward.advance(minutes=15)
    ok(ward.api.patch(f"{ward.path()}/onsets/{held}", json={"ended_at": ward.time()}))
    ward.advance(minutes=5)
    ward.end()
    expected = {session_id: [(0, "elevated"), (16 * 60_000, None)]}
    assert live_changes(ward, {session_id: start}) == expected
    assert replayed_changes(ward, published_posterior(), DEFAULT_POLICY) == expected


def test_figures_of_a_session_worked_by_hand():
    session = observed("a", "1", 60, [10, 12, 13, 30, 36])
    minute = 60_000
    changes = [
        Change(10 * minute, "elevated", ELEVATED),
        Change(12 * minute, "high", HIGH),
        Change(15 * minute, "elevated", ELEVATED),
        Change(19 * minute, None, None),
        Change(30 * minute, "high", HIGH),
    ]
    elevated, high = (
        summarize_level([tally_session(session, changes, DEFAULT_POLICY, level)]).model_dump()
        for level in ("elevated", "high")
    )
    same = {"raises": 2, "alerts_per_hour": 2, "ppv": 0.5, "not_available": {}}
    assert elevated == same | {"onsets_covered": 3 / 5, "time_in_alert": 39 / 60, "lead_time_s": 120}
    assert high == same | {"onsets_covered": 2 / 5, "time_in_alert": 33 / 60, "lead_time_s": 60}


def test_a_rule_that_names_a_behaviour_is_right_only_if_that_behaviour_follows():
    rule = HIGH.model_copy(update={"behavior": "ATO"})
    session = ObservedSession("a", "1", 60, np.array([1.0, 2.0, 4.0]), ("ATO", "SIB", "ATO"))
    tally = tally_session(session, [Change(60_000, "high", rule)], Policy(rules=(rule,)), "high")
    assert tally.leads == [180_000]


def test_a_quiet_history_gives_reasons_in_place_of_ratios():
    figures = summarize_level([tally_session(observed("a", "1", 60, []), [], DEFAULT_POLICY, "high")])
    assert (figures.alerts_per_hour, figures.ppv, figures.onsets_covered) == (0, None, None)
    assert set(figures.not_available) == {"ppv", "lead_time_s", "onsets_covered"}


def with_high(**changes):
    return Policy(rules=(ELEVATED, HIGH.model_copy(update=changes))).model_dump()


def test_a_preview_shows_the_change_and_saves_nothing(ward):
    store_cohort(ward.db, bursty_cohort(24))
    clinician = ward.client(ward.token("clinician"))
    preview = ok(clinician.post(PREVIEW, json={"policy": with_high(raise_at=0.7)}))
    assert (preview["sessions"], preview["hours"], preview["complete"]) == (24, 24, True)
    assert preview["proposed"]["high"]["raises"] > preview["current"]["high"]["raises"] > 0
    assert (
        sum(p["levels"]["high"]["raises"] for p in preview["by_patient"])
        == preview["proposed"]["high"]["raises"]
    )
    assert ok(clinician.get("/v1/wards/main/policy")) == DEFAULT_POLICY.model_dump(mode="json")

    ward.set_policy(**with_high(raise_at=0.7))
    assert ok(clinician.post(PREVIEW, json={"policy": with_high()}))["current"] == preview["proposed"]


def test_a_patients_own_policy_outlasts_a_change_to_the_wards(ward):
    store_cohort(ward.db, bursty_cohort(6, patients=2))
    ok(ward.api.put("/v1/wards/main/patients/P0/policy", json={"rules": []}))
    by_patient = ok(ward.api.post(PREVIEW, json={"policy": with_high()}))["by_patient"]
    assert {p["patient_id"]: p["levels"]["elevated"]["raises"] > 0 for p in by_patient} == {
        "P0": False,
        "P1": True,
    }
    own = ok(ward.api.post(PREVIEW, json={"policy": with_high(), "patient_id": "P0"}))
    assert (own["sessions"], own["current"]["elevated"]["raises"]) == (3, 0)
    assert own["proposed"]["elevated"]["raises"] > 0


def test_the_suggestion_is_the_lowest_threshold_within_budget_and_previews_as_promised(ward):
    store_cohort(ward.db, bursty_cohort(24))
    answer = ok(ward.api.post(SUGGESTIONS, json={"budget_per_hour": 1}))
    place = answer["sweep"].index(answer["suggested"])
    assert answer["suggested"]["alerts_per_hour"] <= 1 < answer["sweep"][place - 1]["alerts_per_hour"]
    previewed = ok(ward.api.post(PREVIEW, json={"policy": answer["policy"]}))["proposed"]["high"]
    assert previewed.items() <= answer["suggested"].items()

    impossible = ok(ward.api.post(SUGGESTIONS, json={"budget_per_hour": 0.001}))
    assert (impossible["suggested"], impossible["policy"]) == (None, None)
    assert "sounds more often" in impossible["not_available"]["suggested"]


def test_a_threshold_that_is_quiet_only_because_it_never_clears_is_not_suggested(ward):
    store_cohort(ward.db, bursty_cohort(12))
    ward.use_model("exp", **TRUTH | {"mu": 0.08})
    answer = ok(ward.api.post(SUGGESTIONS, json={"budget_per_hour": 1}))
    lowest = answer["sweep"][0]
    assert (lowest["alerts_per_hour"], lowest["time_in_alert"], lowest["fits"]) == (1, 1, False)


def test_no_threshold_is_suggested_if_all_stay_up_through_continued_sessions(ward):
    store_cohort(ward.db, [observed("P", str(number), 50, []) for number in range(4)])
    ward.use_model("poisson", mu=2)
    answer = ok(ward.api.post(SUGGESTIONS))
    assert (answer["sweep"][-1]["raises"], answer["suggested"]) == (1, None)
    assert "up most of the time" in answer["not_available"]["suggested"]


def test_a_replay_is_for_clinicians_and_sees_only_their_ward(ward):
    store_cohort(ward.db, bursty_cohort(3), ward="east")
    body = {"policy": with_high()}
    clinician = ward.client(ward.token("clinician"))
    for path in (PREVIEW, SUGGESTIONS):
        assert "clinician" in refusal(ward.client(ward.token("observer")).post(path, json=body), 403)
        assert "ward" in refusal(clinician.post(path.replace("main", "east"), json=body), 403)
        assert "no ended sessions" in refusal(clinician.post(path, json=body), 409)
        assert "no ward" in refusal(ward.api.post(path.replace("main", "west"), json=body), 404)


def test_a_long_history_is_cut_to_its_latest_sessions_and_says_so(ward, monkeypatch):
    store_cohort(ward.db, [observed(f"P{n}", str(n), 30, [1, 2]) for n in range(5)])
    monkeypatch.setattr("app.validation.routes._MOST_EPISODES", 4)
    preview = ok(ward.api.post(PREVIEW, json={"policy": with_high()}))
    assert ([p["patient_id"] for p in preview["by_patient"]], preview["complete"]) == (["P3", "P4"], False)

    monkeypatch.setattr("app.validation.pacing._LONGEST_S", -1)
    assert "wardcast backtest" in refusal(ward.api.post(PREVIEW, json={"policy": with_high()}), 413)
