"""A family added by the recipe keeps the contract of every family, though no code knows its name."""

from dataclasses import replace

import pytest

from tests.inference import test_continuation as continuation
from tests.inference import test_every_family as contract
from tests.inference import test_targets as targets
from tests.inference.stays import TANGLED
from tests.inference.throwaway import TENFOLD, add_family

STEADY = replace(TENFOLD, name="steady", kernel=None, branching_factor=None)


@pytest.mark.parametrize("family", [TENFOLD, STEADY], ids=lambda family: family.name)
def test_it_is_forecast_simulated_and_scored_by_its_own_baseline(family, monkeypatch):
    name = add_family(monkeypatch, family)
    contract.test_the_recursive_state_equals_the_direct_sum(name, seed=1)
    contract.test_likelihood_and_compensator_equal_the_direct_sums(name)
    contract.test_simulated_onsets_rescale_to_a_unit_poisson_process(name)
    contract.test_count_paths_agree_with_whole_simulated_sessions(name, horizon=40.0)


def test_it_is_fitted_by_the_same_likelihood_and_continues_sessions(monkeypatch):
    name = add_family(monkeypatch)
    targets.test_the_density_is_prior_times_likelihood(name, TANGLED)
    continuation.test_gaps_and_overlaps_follow_the_direct_formula(name)
