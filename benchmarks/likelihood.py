"""The `exp` log-likelihood with its gradient, beside the value alone from hawkes-rs and hawkesbook."""

from collections.abc import Callable
from timeit import repeat

import hawkesbook
import jax
import numpy as np
from hawkes import univariate

from benchmarks.results import show
from benchmarks.study import study_sized_cohort
from inference.fitting.flat import flatten
from inference.fitting.pooled import exp_log_likelihood
from inference.fitting.target import jit

_MU, _ALPHA, _BETA = 0.023, 0.9, 0.36


def _milliseconds(run: Callable[[], float]) -> float:
    return 1000 * float(np.median(repeat(run, number=1, repeat=301)))


def main() -> None:
    cohort = study_sized_cohort()
    values, flat = jax.device_put(({"mu": _MU, "alpha": _ALPHA, "beta": _BETA}, flatten(cohort)))
    with_gradient = jit(jax.value_and_grad(exp_log_likelihood))

    # The peers are spared the sessions without onsets, which hawkesbook cannot take.
    busy = [(session.onsets, session.duration) for session in cohort if len(session.onsets)]
    quiet = -_MU * sum(session.duration for session in cohort if not len(session.onsets))
    parameters, theta = univariate.Parameters(_MU, _ALPHA, _BETA), np.array([_MU, _ALPHA * _BETA, _BETA])
    peers = {
        "hawkes-rs": lambda: quiet - sum(univariate.negative_log_likelihood(parameters, *s) for s in busy),
        "hawkesbook": lambda: quiet + sum(hawkesbook.exp_log_likelihood(*s, theta) for s in busy),
    }

    def ours() -> float:
        return float(with_gradient(values, flat)[0])

    for name, peer in peers.items():
        if not np.isclose(peer(), ours(), rtol=1e-10):
            raise SystemExit(f"{name} gives {peer()}, and we give {ours()}.")
    our_ms = _milliseconds(ours)
    peer_ms, name = min((_milliseconds(peer), name) for name, peer in peers.items())
    show(
        f"exp log-likelihood of {len(flat.times):,} onsets",
        f"{our_ms:.3f} ms with the gradient",
        f"{peer_ms:.3f} ms without, {name}",
        f"{peer_ms / our_ms:.1f}x faster",
        "faster",
        our_ms < peer_ms,
    )


if __name__ == "__main__":
    main()
