"""NumPyro's NUTS, run in short stretches so that a fit can report progress and sample on."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from numpyro.infer.hmc import hmc

from inference.families.base import Floats
from inference.fitting.target import Target, Values, jit

_STRETCH = 50
_START_JITTER = 0.5
_DRAWS_PER_DIMENSION = 5  # with so many, their covariance counts as much as the whitening
# In warm-up and after it. Long trajectories are wasted while the mass matrix is still unknown.
_TREE_DEPTHS = (8, 10)
# Around a standard normal, at some step sizes, each doubling is a whole orbit and NUTS misses every U-turn.
_WHITENED_TREE_DEPTHS = (8, 7)


class Samples(NamedTuple):
    """`draws` are [chain, draw, ...]."""

    draws: dict[str, Floats]
    divergences: int


def joined(*parts: Samples) -> Samples:
    draws = {name: np.concatenate([part.draws[name] for part in parts], axis=1) for name in parts[0].draws}
    return Samples(draws, sum(part.divergences for part in parts))


class Chains:
    """Chains on one target. It is compiled once, however often they restart."""

    def __init__(self, target: Target, count: int, warmup: int, seed: int) -> None:
        self._target, self._count, self._warmup = target, count, warmup
        self._data = jax.device_put(target.data)
        self._rng = np.random.default_rng(seed % 2**64)
        self._begin = jit(lambda *arguments: self._kernel(*arguments)[0])
        self._stretch = jit(self._run_stretch)
        self._states: list[Any] = []
        self._target_accept = 0.0
        self._visited: list[list[Floats]] = [[] for _ in range(count)]  # each chain's shared positions

    def restart(self, target_accept: float, on_steps: Callable[[int], None]) -> None:
        """Start every chain from a fresh point and warm it up."""
        self._target_accept, masses = target_accept, self._learned_masses()
        self._states = [
            self._begin(self._jittered_start(), self._rng.integers(2**32), self._data, target_accept, masses)
            for _ in range(self._count)
        ]
        # Compile here, or each thread would compile for itself.
        self._advance_chain(0, 0)
        for _ in self._advance(self._warmup, on_steps):
            pass

    def sample(self, draws: int, on_steps: Callable[[int], None], *, stop_at_divergence: bool) -> Samples:
        """Continue every chain by this many draws."""
        stretches = []
        for parameters, diverged in self._advance(draws, on_steps):
            stretches.append(Samples(parameters, int(diverged.sum())))
            if stop_at_divergence and diverged.any():
                break
        return joined(*stretches)

    def _advance(self, steps: int, on_steps: Callable[[int], None]) -> Iterator[Any]:
        with ThreadPoolExecutor(min(self._count, os.cpu_count() or 1)) as threads:
            for done in range(0, steps, _STRETCH):
                length = min(_STRETCH, steps - done)
                results = list(threads.map(partial(self._advance_chain, length), range(self._count)))
                on_steps(length)
                yield jax.tree.map(lambda *chains: np.stack(chains), *results)

    def _advance_chain(self, length: int, chain: int) -> Any:
        self._states[chain], trace, shared = self._stretch(
            self._states[chain], length, self._data, self._target_accept
        )
        if self._target.whitened and self._states[chain].i > _STRETCH:
            self._visited[chain].append(np.asarray(shared)[:length])
        return jax.tree.map(lambda values: np.asarray(values)[:length], trace)

    def _learned_masses(self) -> dict[tuple[str, ...], Floats] | None:
        """A whitened target that needs a restart was not so normal after all, and its draws show how."""
        if not self._target.whitened:
            return None
        masses = {(name,): np.ones(len(centre)) for name, centre in self._target.start.items()}
        spread = np.diag(masses["shared",])
        if stretches := [stretch for chain in self._visited for stretch in chain]:
            visited = np.concatenate(stretches)
            trust = len(visited) / (len(visited) + _DRAWS_PER_DIMENSION * len(spread))
            spread = trust * np.cov(visited.T) + (1 - trust) * spread
        return masses | {("shared",): spread}

    def _jittered_start(self) -> dict[str, Floats]:
        return {
            name: centre + self._rng.uniform(-_START_JITTER, _START_JITTER, centre.shape)
            for name, centre in self._target.start.items()
        }

    def _kernel(
        self, position: Values, seed: Any, data: Any, target_accept: float, masses: Any = None
    ) -> tuple[Any, Any]:
        initialise, step = hmc(lambda position: -self._target.log_density(position, data), algo="NUTS")
        state = initialise(
            position,
            self._warmup,
            step_size=0.1,
            dense_mass=[("shared",)],
            inverse_mass_matrix=masses,
            adapt_mass_matrix=not self._target.whitened,
            target_accept_prob=target_accept,
            max_tree_depth=_WHITENED_TREE_DEPTHS if self._target.whitened else _TREE_DEPTHS,
            trajectory_length=None,
            rng_key=jax.random.PRNGKey(seed),
        )
        # Weak types would change after the first step, and compile everything a second time.
        return jax.tree.map(lambda leaf: jnp.asarray(leaf, jnp.result_type(leaf)), state), step

    def _run_stretch(self, state: Any, length: int, data: Any, target_accept: float) -> tuple[Any, Any, Any]:
        # NumPyro configures `step` while it initialises. The compiler drops the unused state.
        _, step = self._kernel(state.z, 0, data, target_accept)

        def advance(index: int, carry: tuple[Any, Any]) -> tuple[Any, Any]:
            state = step(carry[0])
            return state, jax.tree.map(
                lambda rows, row: rows.at[index].set(row), carry[1], (state.z, state.diverging)
            )

        empty = jax.tree.map(
            lambda row: jnp.zeros((_STRETCH, *row.shape), row.dtype), (state.z, state.diverging)
        )
        state, (positions, diverged) = jax.lax.fori_loop(0, length, advance, (state, empty))
        parameters = jax.vmap(self._target.parameters, (0, None))(positions, data)
        return state, (parameters, diverged), positions["shared"]
