"""Small simulated cohorts, made by the branching construction rather than by the product's simulator."""

import numpy as np

from inference.cohort import ObservedSession
from inference.posterior import Posterior

TRUTH = {"mu": 0.05, "alpha": 0.8, "beta": 0.6}


def observed(patient, name, duration, onsets):
    return ObservedSession(patient, name, duration, np.array(onsets, dtype=float), ("SIB",) * len(onsets))


def single_draw(family, **values):
    return Posterior(family, {name: np.array([value], dtype=float) for name, value in values.items()})


def bursty_onsets(rng, duration, mu, alpha, beta):
    generation = rng.uniform(0, duration, rng.poisson(mu * duration))
    onsets = []
    while len(generation):
        onsets += generation.tolist()
        parents = np.repeat(generation, rng.poisson(alpha, len(generation)))
        children = parents + rng.exponential(1 / beta, len(parents))
        generation = children[children < duration]
    return sorted(onsets)


def bursty_cohort(sessions, patients=12, duration=60.0, seed=0, **changes):
    rng = np.random.default_rng(seed)
    return [
        observed(f"P{n % patients}", f"s{n}", duration, bursty_onsets(rng, duration, **TRUTH | changes))
        for n in range(sessions)
    ]
