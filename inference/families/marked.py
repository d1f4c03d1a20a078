"""A Hawkes process with a baseline for each behaviour, an excitation matrix and one decay.

An onset of behaviour A adds `alpha_A_to_B * beta * exp(-beta * lag)` to the intensity of behaviour B.
"""

from collections.abc import Sequence

import numpy as np

from inference.families.base import UNIT_GAMMA, ByBehavior, Draws, Family, Floats, Kernel, Parameter, Prior
from inference.onsets import BEHAVIORS, Behavior

BASELINE_NAMES = tuple(f"mu_{behavior}" for behavior in BEHAVIORS)
MATRIX_NAMES = {source: tuple(f"alpha_{source}_to_{target}" for target in BEHAVIORS) for source in BEHAVIORS}


def baselines(draws: Draws) -> Floats:
    """[behaviour, ...]"""
    return np.array([draws[name] for name in BASELINE_NAMES])


def excitation_matrix(draws: Draws) -> Floats:
    """[source, target, ...]"""
    return np.array([[draws[name] for name in row] for row in MATRIX_NAMES.values()])


def one_hot(behaviors: Sequence[Behavior]) -> Floats:
    """[onset, behaviour]"""
    return np.eye(len(BEHAVIORS))[[BEHAVIORS.index(behavior) for behavior in behaviors]]


def _spectral_radius(draws: Draws) -> Floats:
    matrices = np.moveaxis(excitation_matrix(draws), (0, 1), (-2, -1))
    radius: Floats = np.abs(np.linalg.eigvals(matrices)).max(axis=-1)
    return radius


def _kernel(draws: Draws) -> Kernel:
    """Term `j` is what an onset of behaviour `j` adds to the intensity of onsets of any behaviour."""
    jumps = excitation_matrix(draws).sum(axis=1) * draws["beta"]
    return Kernel(jumps, np.broadcast_to(draws["beta"], jumps.shape).copy())


_MATRIX = {
    name: Parameter(f"{target} onsets that one {source} onset triggers", may_equal_low=True)
    for source, row in MATRIX_NAMES.items()
    for target, name in zip(BEHAVIORS, row, strict=True)
}

FAMILY = Family(
    name="marked",
    title="Hawkes process that tells behaviours apart",
    plain_title="Tells the behaviours apart",
    parameters={
        **{f"mu_{behavior}": Parameter(f"baseline {behavior} onsets per minute") for behavior in BEHAVIORS},
        **_MATRIX,
        "beta": Parameter("decay of the excitation, per minute"),
    },
    priors={
        **dict.fromkeys(BASELINE_NAMES, UNIT_GAMMA),
        **dict.fromkeys(_MATRIX, Prior("gamma", (1.0, 4.0))),
        "beta": UNIT_GAMMA,
    },
    baseline=lambda draws: baselines(draws).sum(axis=0),
    kernel=_kernel,
    branching_factor=_spectral_radius,
    derived=lambda draws: {"spectral_radius": _spectral_radius(draws)},
    by_behavior=lambda draws: ByBehavior(baselines(draws), excitation_matrix(draws), draws["beta"]),
)
