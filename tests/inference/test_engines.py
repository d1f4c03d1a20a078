"""Known values, and the faults that Hawkes libraries have shipped."""

import json
import os
import subprocess
import sys
from dataclasses import asdict

import numba
import numpy as np
import pytest
from scipy.integrate import quad

from inference.compiled import compiled, decay
from inference.explain import burst_starts
from inference.families.powerlaw import approximation_error
from inference.likelihood import branching_factor, session_log_likelihoods
from inference.online.build import build_engine
from inference.onsets import Onset
from inference.posterior import Posterior, published_posterior
from inference.simulation import simulate_onsets
from tests.inference import direct
from tests.inference.cohorts import EXAMPLES, example, play, reference, session, shared_cohort, single_draw


@pytest.mark.parametrize("name", ["twin.csv", "classroom.csv", "retweets.csv"])
def test_reference_log_likelihoods(name):
    expected, cohort = reference()["data"][name], shared_cohort(name)
    assert sum(len(past.onsets) for past in cohort) == expected["onsets"]
    for family, value in expected["log_likelihood_at_paper_means"].items():
        found = session_log_likelihoods(single_draw(family, reference()["paper_means"][family]), cohort)
        assert found.sum() == pytest.approx(value, rel=1e-8)


def test_reference_forecasts():
    means, cases = reference()["paper_means"], reference()["forecasts"]
    assert len(cases) == 40
    for case in cases:
        engine = build_engine(single_draw(case["family"], means[case["family"]]))
        (found,) = engine.forecast(play(engine, case["onsets"]), case["now"], [case["horizon"]]).horizons
        tolerance = 1e-3 if case["family"] == "powerlaw" else 1e-6
        assert found.p_onset.median == pytest.approx(case["p_onset"], abs=tolerance), case
        assert found.count.mean == pytest.approx(
            case["count_mean"], abs=0.01 + 4 * case["count_sd"] / 1000**0.5
        )
        for quantile, (low, high) in case["count_ranges"].items():
            assert low <= getattr(found.count, quantile) <= high, case


@pytest.mark.parametrize(("onsets", "expected"), [([18, 19, 20], 0.146), ([5, 20, 27, 28, 29, 29.5], 0.850)])
def test_paths_start_now_and_carry_the_history(onsets, expected):
    engine = build_engine(published_posterior().at_mean())
    state = play(engine, onsets)
    assert engine.median_p_onset(state, 30, 5) == pytest.approx(expected, abs=5e-4)
    paths = [engine.count_paths(state, 30, [5], seed) for seed in range(20)]
    assert np.mean(np.array(paths) > 0) == pytest.approx(expected, abs=0.01)


def test_the_mean_count_includes_what_future_onsets_trigger():
    mu, alpha, beta = EXAMPLES["exp"].values()
    engine = build_engine(example("exp"))
    paths = [engine.count_paths(play(engine, [0.0]), 0.0, [25], seed) for seed in range(50)]
    steady, relaxation = mu / (1 - alpha), beta * (1 - alpha)
    expected = 25 * steady + (mu + alpha * beta - steady) * -np.expm1(-25 * relaxation) / relaxation
    assert np.mean(paths) == pytest.approx(expected, rel=0.02)


def test_the_interval_is_across_draws():
    mu = np.linspace(0.01, 0.5, 300)
    engine = build_engine(Posterior("poisson", {"mu": mu}))
    p = engine.forecast(play(engine, []), 3.0, [5]).horizons[0].p_onset
    each = 1 - np.exp(-5 * mu)
    assert [p.q05, p.median, p.q95, p.mean] == pytest.approx(
        [*np.quantile(each, [0.05, 0.5, 0.95]), each.mean()]
    )


@pytest.mark.parametrize("family", ["poisson", "exp", "exp2", "powerlaw"])
def test_a_session_without_onsets_costs_its_baseline(family):
    found = session_log_likelihoods(example(family), [session([], 80.0)])
    assert found.item() == pytest.approx(-80 * EXAMPLES[family]["mu"])


@pytest.mark.parametrize(
    ("family", "changes"),
    [
        ("poisson", {"mu": 1e12}),
        ("nhpp", {"k": 1e6}),
        ("exp", {"alpha": 5.0}),
        ("exp", {"mu": 1e12, "alpha": 1e12, "beta": 1e12}),
        ("marked", {"alpha_SIB_to_SIB": 1e12}),
    ],
)
def test_an_explosive_model_is_capped_and_says_so(family, changes):
    model = example(family, **changes)
    engine = build_engine(model)
    forecast = engine.forecast(play(engine, [29.0, 30.0]), 30.0, [120])
    json.dumps(asdict(forecast), allow_nan=False)
    assert forecast.horizons[0].count.capped
    assert forecast.horizons[0].count.q95 == 10_000
    assert len(simulate_onsets(model, 2000.0, np.random.default_rng(0))) == 10_000


def test_a_cap_at_a_long_horizon_leaves_a_short_one_alone():
    engine = build_engine(example("exp2", alpha0=0.9, alpha1=0.5))
    short, long = engine.forecast(play(engine, []), 0.0, [1, 60]).horizons
    assert (short.count.capped, long.count.capped) == (False, True)


@pytest.mark.parametrize(
    ("family", "changes"),
    [
        ("exp", {"mu": 1e-300, "alpha": 0.0, "beta": 1e-300}),
        ("exp", {"beta": 1e12}),
        ("nhpp", {"alpha": 1e-300, "k": 1e-300}),
        ("marked", {"beta": 1e12}),
        ("marked", {"beta": 1e-300}),
        ("personal", {"sd_baseline": 0.0, "sd_excitation": 0.0, "sd_session": 0.0}),
        ("personal", {"mu": 1e-300, "sd_baseline": 20.0, "sd_session": 20.0, "correlation": -0.999999}),
    ],
)
def test_extreme_parameters_give_finite_forecasts(family, changes):
    engine = build_engine(example(family, **changes))
    forecast = engine.forecast(play(engine, [0.0, 1.0]), 1.0, [120])
    json.dumps(asdict(forecast), allow_nan=False)
    assert 0 <= forecast.horizons[0].p_onset.median <= 1


def test_the_power_law_is_within_a_thousandth_anywhere_in_its_prior():
    rng = np.random.default_rng(0)
    c, p = np.geomspace(1e-4, 4, 300), rng.uniform(1, 4, 300)
    assert approximation_error({"c": c, "p": p}) < 1e-3
    week = 7 * 24 * 60.0
    for index in range(0, 300, 30):
        values = {"mu": 1e-300, "k": 1e-14, "c": c[index], "p": p[index]}
        engine = build_engine(single_draw("powerlaw", values))
        for lag in (0.0, 1.0, week):
            found = engine.forecast(play(engine, [0.0]), lag, []).intensity_per_min.median
            assert found / direct.kernel("powerlaw", values, lag, "SIB") == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("family", ["exp", "exp2", "powerlaw"])
def test_the_branching_factor_is_the_kernels_integral(family):
    expected = quad(lambda lag: direct.kernel(family, EXAMPLES[family], lag, "SIB"), 0, np.inf)[0]
    assert branching_factor(example(family)).item() == pytest.approx(expected)


def test_a_burst_start_is_the_baselines_share_of_the_intensity():
    engine, values = build_engine(example("exp")), EXAMPLES["exp"]
    found = burst_starts(engine, None, "S", [Onset(0, "SIB"), Onset(180_000, "ED")])
    assert found == pytest.approx([1, values["mu"] / direct.intensity("exp", values, [(0, "SIB")], 3.0)])


def test_the_fast_exponential_is_accurate():
    points = np.append(np.linspace(0, 60, 500), 1e30)
    assert [decay(np.float32(x)) for x in points] == pytest.approx(np.exp(-points), abs=2e-6)


def test_code_still_compiles_where_no_cache_can_be_written():
    source = {}
    exec("def double(x): return 2 * x", source)
    with pytest.raises(RuntimeError, match="no locator available"):
        numba.njit(cache=True)(source["double"])
    assert compiled(source["double"])(21) == 42


def test_serving_never_imports_jax():
    modules = "inference.online.build, inference.explain, inference.likelihood, inference.simulation"
    program = f"import sys, {modules}; sys.exit('jax' in sys.modules)"
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    assert subprocess.run([sys.executable, "-c", program], env=environment, check=False).returncode == 0
