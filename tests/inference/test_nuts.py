import jax.numpy as jnp
import numpy as np

from inference.fitting.nuts import Chains
from inference.fitting.target import Target

ORBITING_STEP = 0.1  # 64 of them are about one orbit of a standard normal


def test_a_chain_that_misses_its_u_turns_on_a_whitened_target_stops_after_two_orbits():
    normal = Target(
        start={"shared": np.zeros(2), "effects": np.zeros(1000)},
        log_density=lambda position, _: -sum((part**2).sum() for part in position.values()) / 2,
        parameters=lambda position, _: {"x": position["shared"][0]},
        data=(),
        whitened=True,
    )
    chains = Chains(normal, count=1, warmup=20, seed=0)
    chains.restart(0.85, lambda _: None)
    (state,) = chains._states
    orbiting = state.adapt_state._replace(step_size=jnp.asarray(ORBITING_STEP, float))
    chains._states[0], steps = state._replace(adapt_state=orbiting), []
    for _ in range(100):
        chains.sample(1, lambda _: None, stop_at_divergence=False)
        steps.append(int(chains._states[0].num_steps))
    assert max(steps) == 127
