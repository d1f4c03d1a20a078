"""The properties that benchmarks/round_study.py measures, on other seeds."""

import numpy as np
import pytest

from benchmarks.round_study import compare_phases, covers, judge_response
from inference.online.build import build_engine
from inference.posterior import published_posterior


def test_without_a_change_the_interval_covers_one_where_a_poisson_interval_does_not():
    rng = np.random.default_rng(1)
    ours, poisson = zip(*(compare_phases(rng, 28, 1) for _ in range(200)), strict=True)
    assert sum(covers(interval, 1) for interval in ours) >= 160
    assert sum(covers(interval, 1) for interval in poisson) < 120
    assert sum(compare_phases(rng, 28, 0.25)[0].high < 1 for _ in range(20)) >= 15


@pytest.mark.extended
def test_a_model_that_forecasts_too_much_does_not_get_a_useless_response_credited():
    rng, engine = np.random.default_rng(1), build_engine(published_posterior())
    verdicts, by_forecast = zip(*(judge_response(rng, engine) for _ in range(60)), strict=True)
    assert sum(by_forecast) > 50
    assert verdicts.count("fewer") <= 4
