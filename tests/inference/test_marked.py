import numpy as np
import pytest

from inference.explain import burst_starts
from inference.likelihood import branching_factor
from inference.online.build import build_engine
from inference.onsets import BEHAVIORS, Onset
from tests.inference.cohorts import EXAMPLES, MATRIX, example, play

VALUES = EXAMPLES["marked"]
BASELINES = np.array([VALUES[f"mu_{behavior}"] for behavior in BEHAVIORS])


def simulate_by_generations(history, now, horizon, paths, rng):
    """Whether each path has an onset of each behaviour.

    Every onset has Poisson children, with no thinning.
    """
    seen = np.zeros((paths, 4), bool)

    def keep(path, time, kind):
        inside = (now < time) & (time <= now + horizon)
        seen[path[inside], kind[inside]] = True
        return path[inside], time[inside], kind[inside]

    def expand(counts):
        return (np.repeat(index.ravel(), counts.ravel()) for index in np.indices(counts.shape))

    path, kind = expand(rng.poisson(BASELINES * horizon, (paths, 4)))
    path, time, kind = keep(path, now + rng.uniform(0, horizon, len(path)), kind)
    for at, behavior in history:
        path, time = np.append(path, np.arange(paths)), np.append(time, np.full(paths, at))
        kind = np.append(kind, np.full(paths, BEHAVIORS.index(behavior)))
    while len(path):
        parent, kind = expand(rng.poisson(MATRIX[kind]))
        path, time, kind = keep(
            path[parent], time[parent] + rng.exponential(1 / VALUES["beta"], len(kind)), kind
        )
    return seen


@pytest.mark.parametrize("horizon", [0.5, 5, 60])
@pytest.mark.parametrize("history", [[], [(8.0, "ED"), (9.0, "ED"), (9.5, "SIB"), (10.0, "ED")]])
def test_each_behaviours_probability_agrees_with_simulation(history, horizon):
    engine = build_engine(example("marked"))
    state = play(engine, [at for at, _ in history], [behavior for _, behavior in history])
    (forecast,) = engine.forecast(state, 10.0, [horizon]).horizons
    seen = simulate_by_generations(history, 10.0, horizon, 100_000, np.random.default_rng(0))
    found = [forecast.p_behavior[behavior].median for behavior in BEHAVIORS]
    assert found == pytest.approx(seen.mean(axis=0), abs=0.005)
    assert forecast.p_onset.median == pytest.approx(seen.any(axis=1).mean(), abs=0.005)
    assert found == [engine.median_p_onset(state, 10.0, horizon, behavior) for behavior in BEHAVIORS]


def test_a_behaviour_that_nothing_else_leads_to_has_the_plain_closed_form():
    alone = {f"alpha_{source}_to_ATO": 0.0 for source in ("SIB", "ED", "OTHER")}
    engine = build_engine(example("marked", **alone))
    plain = build_engine(example("exp", mu=BASELINES[2], alpha=MATRIX[2, 2], beta=VALUES["beta"]))
    for horizon in (0.1, 5, 120):
        found = engine.median_p_onset(play(engine, [1.0, 2.0], ["ATO", "ED"]), 2.0, horizon, "ATO")
        assert found == pytest.approx(plain.median_p_onset(play(plain, [1.0]), 2.0, horizon), abs=1e-5)


def test_a_family_without_behaviours_answers_for_any_onset():
    engine = build_engine(example("exp"))
    state = play(engine, [1.0])
    assert engine.median_p_onset(state, 2.0, 5, "ATO") == engine.median_p_onset(state, 2.0, 5)
    assert engine.forecast(state, 2.0, [5]).horizons[0].p_behavior is None


def test_a_burst_start_weighs_the_onsets_own_behaviour():
    found = burst_starts(build_engine(example("marked")), None, "S", [Onset(0, "ED"), Onset(60_000, "ATO")])
    excited = MATRIX[1, 2] * VALUES["beta"] * np.exp(-VALUES["beta"])
    assert found[1] == pytest.approx(BASELINES[2] / (BASELINES[2] + excited))


def test_the_branching_factor_is_the_growth_from_one_generation_to_the_next():
    growth = np.linalg.matrix_power(MATRIX, 201).sum() / np.linalg.matrix_power(MATRIX, 200).sum()
    assert branching_factor(example("marked")).item() == pytest.approx(growth)
