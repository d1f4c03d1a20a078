"""The plain data that describes a model family."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Draws = Mapping[str, Floats]


class InvalidPosterior(ValueError):
    """Draws that cannot be stored or served. The message is one line and names the cause."""


class Prior(NamedTuple):
    """The arguments are gamma(shape, rate), uniform(low, high), normal(mean, sd) and halfnormal(scale)."""

    distribution: Literal["gamma", "uniform", "normal", "halfnormal"]
    arguments: tuple[float, ...]


class Parameter(NamedTuple):
    """Valid values lie between `low` and `high`. `axis` names the labels of a parameter that is a vector."""

    meaning: str
    low: float = 0.0
    may_equal_low: bool = False
    # Far beyond any behaviour, and small enough that products of parameters stay finite.
    high: float = 1e12
    axis: str | None = None


class Kernel(NamedTuple):
    """What one onset adds to the intensity, `sum(jumps * exp(-rates * lag))`, as [term, draw] arrays.

    `rates` has a single column when all draws share it.
    """

    jumps: Floats
    rates: Floats

    def reach(self, lag: float) -> Floats:
        """Each term's integral from 0 to `lag`."""
        return self.jumps * (-np.expm1(-self.rates * lag) / self.rates)


class ByBehavior(NamedTuple):
    """An onset of `source` adds `matrix[source, target] * decay * exp(-decay * lag)` to `target`."""

    baselines: Floats  # [behaviour, draw]
    matrix: Floats  # [source, target, draw]
    decay: Floats


@dataclass(frozen=True)
class Family:
    """`kernel` and `branching_factor` are None where onsets do not excite each other.

    `priors` is keyed by what the sampler draws, which is the parameters unless the family says otherwise.
    `check` raises InvalidPosterior for draws that break a rule between parameters.
    `derived` gives further scalars to report, and a fit needs `least_ess` effective draws of everything.

    Code asks a family what it can do, never what it is called. `plain_title` is for ward staff.
    `precise_kernel` replaces in likelihoods a kernel that is approximated for speed. Without a kernel, a
    `trend` k makes the intensity `baseline * k * t ** (k - 1)`. With `by_behavior`, the kernel's term `j`
    belongs to the onsets of behaviour `j`. A family that `learns_patients` has the parameters of `personal`,
    and one that also `uses_context` those of `contextual`.
    """

    name: str
    title: str
    parameters: Mapping[str, Parameter]
    priors: Mapping[str, Prior]
    baseline: Callable[[Draws], Floats] = lambda draws: draws["mu"]
    kernel: Callable[[Draws], Kernel] | None = None
    branching_factor: Callable[[Draws], Floats] | None = None
    check: Callable[[Draws], None] | None = None
    derived: Callable[[Draws], Draws] = lambda _: {}
    least_ess: int = 1000
    plain_title: str = ""
    precise_kernel: Callable[[Draws], Kernel] | None = None
    trend: Callable[[Draws], Floats] | None = None
    by_behavior: Callable[[Draws], ByBehavior] | None = None
    learns_patients: bool = False
    uses_context: bool = False


BASELINE = Parameter("baseline onsets per minute")
UNIT_GAMMA = Prior("gamma", (1.0, 1.0))
