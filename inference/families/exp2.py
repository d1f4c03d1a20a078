"""A Hawkes process with a fast and a slow exponential. The sampler draws `c`, and `beta1 = c * beta0`."""

import numpy as np

from inference.families.base import (
    BASELINE,
    UNIT_GAMMA,
    Draws,
    Family,
    InvalidPosterior,
    Kernel,
    Parameter,
    Prior,
)


def _kernel(draws: Draws) -> Kernel:
    rates = np.stack([draws["beta0"], draws["beta1"]])
    return Kernel(jumps=np.stack([draws["alpha0"], draws["alpha1"]]) * rates, rates=rates)


def check_decay_order(draws: Draws) -> None:
    disordered = np.flatnonzero(draws["beta1"] >= draws["beta0"])
    if disordered.size:
        raise InvalidPosterior(f"beta1 must be below beta0, and is not in draw {disordered[0] + 1}")


FAMILY = Family(
    name="exp2",
    title="Hawkes process, two exponential kernels",
    plain_title="Bursts with a fast and a slow fade",
    parameters={
        "mu": BASELINE,
        "alpha0": Parameter("onsets that one onset triggers quickly", may_equal_low=True),
        "beta0": Parameter("fast decay, per minute"),
        "alpha1": Parameter("onsets that one onset triggers slowly", may_equal_low=True),
        "beta1": Parameter("slow decay, per minute"),
    },
    priors={
        "mu": UNIT_GAMMA,
        "alpha0": Prior("gamma", (1.0, 3.0)),
        "beta0": Prior("gamma", (3.0, 3.0)),
        "alpha1": Prior("gamma", (1.0, 3.0)),
        "c": Prior("uniform", (0.0, 1.0)),
    },
    kernel=_kernel,
    branching_factor=lambda draws: draws["alpha0"] + draws["alpha1"],
    check=check_decay_order,
)
