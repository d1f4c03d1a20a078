"""Effective samples a second for `exp`, with compilation, beside NumPyro on padded sessions.

The peer has the paper's sampler settings, and its run is shortened: one chain of 600 + 400 steps stands in
for four of 6,000 + 4,000. Its sampling time and effective samples are scaled up to the full run, with
compilation counted once and the chains spread over the cores as ours are.
"""

import os
import time

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist
from numpyro.infer import NUTS

from benchmarks.results import show
from benchmarks.study import study_sized_cohort
from inference.cohort import Cohort
from inference.fitting.convergence import diagnose
from inference.fitting.fit import PAPER_SETTINGS, fit

_SHORTENED = 10


def _padded_model(cohort: Cohort):
    counts = np.array([len(session.onsets) for session in cohort])
    real = np.arange(counts.max())[:, None] < counts
    times = np.array(
        [np.pad(s.onsets, (0, len(real) - len(s.onsets)), constant_values=s.duration) for s in cohort]
    ).T
    gaps, durations = np.diff(times, axis=0, prepend=0.0), np.array([session.duration for session in cohort])

    def model() -> None:
        mu, alpha, beta = (numpyro.sample(name, dist.Gamma(1.0, 1.0)) for name in ("mu", "alpha", "beta"))

        def step(level, gap):
            level = level * jnp.exp(-beta * gap)
            return level + 1, level

        _, levels = jax.lax.scan(step, jnp.zeros(len(cohort)), gaps)
        terms = jnp.log(mu + alpha * beta * levels) - alpha * (1 - jnp.exp(-beta * (durations - times)))
        numpyro.factor("onsets", jnp.sum(terms * real) - mu * durations.sum())

    return model


def _peer(cohort: Cohort) -> tuple[float, dict[str, np.ndarray]]:
    """Effective samples a second, and the draws."""
    paper = PAPER_SETTINGS
    kernel = NUTS(_padded_model(cohort), target_accept_prob=paper.target_accept)
    started = time.perf_counter()
    state = kernel.init(jax.random.PRNGKey(0), paper.warmup // _SHORTENED, None, (), {})
    step = jax.jit(lambda state: kernel.sample(state, (), {}))
    for _ in range(2):
        state = jax.block_until_ready(step(state))
    compiled, positions = time.perf_counter(), []
    for _ in range((paper.warmup + paper.draws) // _SHORTENED - 2):
        state = jax.block_until_ready(step(state))
        positions.append(state.z)
    turns = paper.chains / min(paper.chains, os.cpu_count() or 1)
    seconds = compiled - started + (time.perf_counter() - compiled) * _SHORTENED * turns
    draws = {name: np.exp([[z[name] for z in positions[-paper.draws // _SHORTENED :]]]) for name in state.z}
    return min(row.ess_bulk for row in diagnose(draws).values()) * _SHORTENED * paper.chains / seconds, draws


def main() -> None:
    cohort = study_sized_cohort()
    result = fit(cohort, "exp", seed=0)
    ours = min(row["ess_bulk"] for row in result.parameters.values()) / result.seconds
    peer, draws = _peer(cohort)
    for name, row in result.parameters.items():
        if abs(draws[name].mean() - row["mean"]) > 0.4 * row["sd"]:
            raise SystemExit(
                f"The posterior means of {name} disagree: {row['mean']} and {draws[name].mean()}."
            )
    show(
        "Effective samples a second for exp, with compilation",
        f"{ours:.0f}",
        f"{peer:.1f}, padded NumPyro with the paper's settings, scaled from one chain a tenth as long",
        f"{ours / peer:.0f}x",
        "at least 20x",
        ours / peer >= 20,
    )


if __name__ == "__main__":
    main()
