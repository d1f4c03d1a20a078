import jax.numpy as jnp
import numpy as np
import pytest

from inference.fitting.nuts import Chains
from inference.fitting.target import Target

ORBITING_STEP = 0.1  # 64 of them are about one orbit of a standard normal


def normal(shared_sds, effects):
    """It claims to be whitened, whatever its spreads."""
    return Target(
        start={"shared": np.zeros(len(shared_sds)), "effects": np.zeros(effects)},
        log_density=lambda at, _: (
            -(((at["shared"] / shared_sds) ** 2).sum() + (at["effects"] ** 2).sum()) / 2
        ),
        parameters=lambda at, _: {"x": at["shared"][0]},
        data=(),
        whitened=True,
    )


def test_a_restart_learns_the_spread_that_the_whitening_missed():
    chains, alike = Chains(normal(np.array([8.0, 1.0]), 200), count=2, warmup=150, seed=0), []
    for _ in range(2):
        chains.restart(0.85, lambda _: None)
        x = chains.sample(1000, lambda _: None, stop_at_divergence=False).draws["x"]
        alike.append(np.corrcoef(x[:, 1:].ravel(), x[:, :-1].ravel())[0, 1])
    assert alike[0] > 0.7
    assert alike[1] < 0.3
    assert x.std() == pytest.approx(8, rel=0.1)


def test_a_chain_that_misses_its_u_turns_on_a_whitened_target_stops_after_two_orbits():
    chains = Chains(normal(np.ones(2), 1000), count=1, warmup=20, seed=0)
    chains.restart(0.85, lambda _: None)
    (state,) = chains._states
    orbiting = state.adapt_state._replace(step_size=jnp.asarray(ORBITING_STEP, float))
    chains._states[0], steps = state._replace(adapt_state=orbiting), []
    for _ in range(100):
        chains.sample(1, lambda _: None, stop_at_divergence=False)
        steps.append(int(chains._states[0].num_steps))
    assert max(steps) == 127
