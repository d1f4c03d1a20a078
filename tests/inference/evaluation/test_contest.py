from dataclasses import replace

import numpy as np
import pytest
from sklearn.metrics import log_loss, roc_auc_score

from inference.cohort import observed_cohort
from inference.context import Context, Signal
from inference.evaluation.contest import Entrant, hold_contest
from inference.evaluation.features import Features
from inference.evaluation.holdout import Split
from inference.evaluation.learner import LEARNER, LEARNER_IN_CONTEXT
from inference.evaluation.windows import TiledRule, after_quiet, forecast_windows
from inference.online.build import build_engine
from inference.posterior import Posterior
from tests.support.cohorts import TRUTH, bursty_cohort, bursty_onsets, observed, single_draw

MINUTE = 60_000
KINDS = {"pacing": "cue", "school": "state", "pulse": "level"}
TRUE = build_engine(single_draw("exp", **TRUTH))


def dated(name, start, duration, onsets, signals=(), patient="a"):
    context = Context("UTC", tuple(sorted(signals, key=lambda signal: signal.at_ms)), KINDS)
    return replace(observed(patient, name, duration, onsets), started_at_ms=start * MINUTE, context=context)


def halves(cohort):
    return [Split(cohort[: len(cohort) // 2], cohort[len(cohort) // 2 :])]


def test_quiet_runs_on_through_continued_sessions_but_not_through_the_time_between():
    cohort = [
        dated("1", 0, 20, [8]),
        dated("2", 300, 10, []),
        dated("3", 400, 25, [17]),
        dated("4", 5000, 40, []),
    ]
    windows = forecast_windows(TRUE, cohort, {"3", "4"}, TiledRule([5]))
    assert windows["start"].tolist() == [5, 10, 15, 20, 5, 10, 15, 20, 25, 30, 35]
    assert windows["quiet"].tolist() == [27, 32, 37, 3, 5, 10, 15, 20, 25, 30, 35]
    assert np.flatnonzero(after_quiet(windows)).tolist() == [1, 2, 9, 10]


def test_the_learners_counts_and_rates_are_the_direct_sums():
    cohort = observed_cohort([dated("1", 0, 30, [2, 28, 29]), dated("2", 40, 30, [1, 12])])
    ((wait, *rest),) = Features(cohort, 2).history(cohort[1], np.array([10.0]))
    ages = 50 - np.array([2, 28, 29, 41])
    assert wait == pytest.approx(np.log(9 / 2 + 0.02))
    assert np.expm1(rest[:5]) == pytest.approx([np.exp(-ages / span).sum() for span in (0.2, 0.8, 3, 12, 50)])
    assert np.exp([rest[8], rest[12], rest[13]]) == pytest.approx([4.5 / 42, 3.5 / 42, 1.5 / 12])


@pytest.mark.parametrize("seed", range(10))
def test_the_learner_is_told_nothing_from_after_a_windows_start(seed):
    rng = np.random.default_rng(seed)
    start, onsets = int(rng.integers(5, 55)), bursty_onsets(rng, 60, **TRUTH)
    signals = [
        Signal(at, name, at + 20 * MINUTE if name != "pacing" else None, rng.normal())
        for name in KINDS
        for at in (rng.integers(-10, 60, 5) * MINUTE).tolist()
    ]
    known = [
        signal._replace(until_ms=None) if (signal.until_ms or 0) > start * MINUTE else signal
        for signal in signals
        if signal.at_ms <= start * MINUTE
    ]

    def told(*sessions):
        cohort = observed_cohort([dated("1", 0, 30, [3, 29]), *sessions])
        features, at = Features(cohort, 5), np.array([float(start)])
        return np.hstack([features.history(cohort[1], at), features.surroundings(cohort[1], at, KINDS)])

    whole = told(dated("2", 35, 60, onsets, signals), dated("3", 100, 30, [1, 2]))
    np.testing.assert_allclose(whole, told(dated("2", 35, start, [t for t in onsets if t <= start], known)))


def test_the_learner_comes_close_to_the_truth_and_scores_are_scikit_learns():
    cohort = bursty_cohort(240)
    doubtful = Posterior("exp", {name: value * np.array([0.1, 0.2, 1.2]) for name, value in TRUTH.items()})
    contest = hold_contest(
        cohort, halves(cohort), {"true": [TRUE], "doubtful": [build_engine(doubtful)]}, 2, learners=[LEARNER]
    )
    overall, first, true = contest.overall, contest.first_onsets, Entrant("true", "median")
    assert abs(overall.gain(true, Entrant(LEARNER)).log_loss.value) < 0.01
    assert overall.gain(true, Entrant("doubtful", "median")).log_loss.interval[0] > 0
    assert overall.gain(Entrant("doubtful", "mean"), Entrant("doubtful", "median")).log_loss.value > 0
    assert abs(overall.gain(true, Entrant(LEARNER)).auc.value) < 0.02
    assert first.skill(true).auc.value == pytest.approx(0.5, abs=0.07)
    for standings in (overall, first):
        happened = standings.windows["count"] > 0
        for entrant, forecast in standings.forecasts.items():
            skill = standings.skill(entrant)
            assert skill.auc.value == pytest.approx(roc_auc_score(happened, forecast), abs=1e-3)
            assert skill.log_loss.value == pytest.approx(log_loss(happened, forecast), rel=1e-3)


def test_only_the_learner_in_context_foresees_onsets_that_follow_a_cue():
    rng, cohort = np.random.default_rng(0), []
    for day in range(80):
        cues = np.sort(rng.uniform(0, 176, rng.poisson(2)))
        signals = [Signal(round(at * MINUTE), "pacing") for at in cues]
        cohort.append(dated(str(day), day * 1440, 180, cues + 4, signals, patient=f"P{day % 8}"))
    first = hold_contest(cohort, halves(cohort), {"true": [TRUE]}, 2).first_onsets
    assert first.skill(Entrant(LEARNER_IN_CONTEXT)).auc.value > 0.9
    assert first.skill(Entrant(LEARNER)).auc.value < 0.7


def test_held_out_outcomes_teach_the_learner_nothing():
    cohort = bursty_cohort(40, patients=40)
    changed = [*cohort[:-1], observed("P39", "s39", 60, np.arange(1, 60))]
    before, after = (
        hold_contest(own, halves(own), {"true": [TRUE]}, 5).overall.forecasts[Entrant(LEARNER)]
        for own in (cohort, changed)
    )
    assert before[:-11] == pytest.approx(after[:-11])
    assert before[-11:] != pytest.approx(after[-11:])


def test_what_cannot_be_scored_says_why():
    cohort = [observed("a", "1", 20, [12]), observed("b", "2", 20, [7])]
    contest = hold_contest(cohort, halves(cohort), {"true": [TRUE]}, 5)
    assert "5 training windows with an onset" in contest.absent[LEARNER].reason
    assert contest.first_onsets.reason == "no window follows 30 quiet minutes"
    assert "30 minutes" in hold_contest(cohort, halves(cohort), {"true": [TRUE]}, 15).overall.reason
