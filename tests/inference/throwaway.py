"""A family that exists only in tests, added by the recipe of docs/architecture.md and nothing else."""

import jax.numpy as jnp
import pytest

from inference.families import FAMILIES
from inference.families.base import UNIT_GAMMA, Family, Kernel, Parameter
from inference.fitting.fit import TARGETS
from inference.fitting.flat import excite, flatten, triggered_share
from inference.fitting.target import from_priors
from tests.inference import direct
from tests.inference.cohorts import EXAMPLES

# It has a `mu` that is not its baseline, and a `k` that is not a trend.
TENFOLD = Family(
    name="tenfold",
    title="Ten times the baseline",
    parameters={"mu": Parameter("a tenth of the baseline"), "k": Parameter("onsets that one triggers")},
    priors={"mu": UNIT_GAMMA, "k": UNIT_GAMMA},
    baseline=lambda draws: 10 * draws["mu"],
    kernel=lambda draws: Kernel(draws["k"][None], 0 * draws["k"][None] + 1),
    branching_factor=lambda draws: draws["k"],
)


def _log_likelihood(values, flat):
    level, carried = excite(flat, 1.0)
    triggered = triggered_share(flat, 1.0).sum() + carried.sum()
    at_onsets = jnp.log(10 * values["mu"] + values["k"] * level).sum()
    return at_onsets - 10 * values["mu"] * flat.durations.sum() - values["k"] * triggered


def _target(cohort):
    return from_priors(TENFOLD.priors, _log_likelihood, flatten(cohort), {"mu": 0.01, "k": 0.5})


def add_family(monkeypatch: pytest.MonkeyPatch, family=TENFOLD):
    monkeypatch.setitem(FAMILIES, family.name, family)
    monkeypatch.setitem(TARGETS, family.name, _target)
    monkeypatch.setitem(EXAMPLES, family.name, {"mu": 0.02, "k": 0.4})
    alpha = 1 if family.kernel else 0
    intensity = direct.intensity

    def its_intensity(name, v, history, at):
        if name == family.name:
            name, v = "exp", {"mu": 10 * v["mu"], "alpha": alpha * v["k"], "beta": 1.0}
        return intensity(name, v, history, at)

    monkeypatch.setattr(direct, "intensity", its_intensity)
    return family.name
