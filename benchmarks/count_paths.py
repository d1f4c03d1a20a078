"""Count paths of 25 minutes after a burst, beside the-hawkes-package. We run 1,000 paths, and it runs 250."""

from timeit import repeat

import numpy as np
from hawkes_package.inference import History, ParticleCloud, exponential_model, posterior_predictive

from benchmarks.results import show
from inference.online.build import build_engine
from inference.posterior import published_posterior

_BURST = [5.0, 20.0, 27.0, 28.0, 29.0, 29.5]
_NOW, _HORIZON = 30.0, 25.0


def main() -> None:
    posterior = published_posterior()
    engine = build_engine(posterior)
    state = engine.start(engine.first_memory("P"), "S")
    for at in _BURST:
        state = engine.observe(state, at, "SIB")

    mu, alpha, beta = (posterior.draws[name] for name in ("mu", "alpha", "beta"))
    model, history = exponential_model(), History(np.array(_BURST), None, 0.0, _NOW)
    cloud = ParticleCloud(
        np.column_stack([mu, alpha * beta, beta]), np.full(len(mu), -np.log(len(mu))), model.spec
    )

    def ours() -> np.ndarray:
        return engine.count_paths(state, _NOW, [_HORIZON], seed=0)[:, 0]

    def peer() -> list[np.ndarray]:
        return posterior_predictive(model, cloud, history, horizon=_HORIZON, n_paths=250, rng=0)

    our_counts, peer_counts = ours(), np.array([len(path) for path in peer()])
    error = np.sqrt(our_counts.var() / len(our_counts) + peer_counts.var() / len(peer_counts))
    if abs(our_counts.mean() - peer_counts.mean()) > 4 * error:
        raise SystemExit(f"The mean counts disagree: {our_counts.mean():.1f} and {peer_counts.mean():.1f}.")

    our_ms, peer_ms = (1000 * np.median(repeat(run, number=1, repeat=21)) for run in (ours, peer))
    show(
        "Count paths of 25 minutes after a burst",
        f"{our_ms:.2f} ms for 1,000",
        f"{peer_ms:.0f} ms for 250, the-hawkes-package",
        f"{peer_ms / our_ms:.0f}x faster",
        "at least 50x",
        peer_ms / our_ms >= 50,
    )


if __name__ == "__main__":
    main()
