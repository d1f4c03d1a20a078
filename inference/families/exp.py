"""A Hawkes process with the kernel `alpha * beta * exp(-beta * lag)`."""

from inference.families.base import BASELINE, UNIT_GAMMA, Draws, Family, Kernel, Parameter


def _kernel(draws: Draws) -> Kernel:
    return Kernel(jumps=(draws["alpha"] * draws["beta"])[None], rates=draws["beta"][None])


FAMILY = Family(
    name="exp",
    title="Hawkes process, exponential kernel",
    plain_title="Bursts that fade at one pace",
    parameters={
        "mu": BASELINE,
        "alpha": Parameter("onsets that one onset triggers", may_equal_low=True),
        "beta": Parameter("decay of the excitation, per minute"),
    },
    priors={"mu": UNIT_GAMMA, "alpha": UNIT_GAMMA, "beta": UNIT_GAMMA},
    kernel=_kernel,
    branching_factor=lambda draws: draws["alpha"],
)
