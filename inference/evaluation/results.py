"""How a figure is reported: with its interval, or with the reason that there is none."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Unavailable:
    """Stands in for a figure that the data cannot support."""

    reason: str


@dataclass(frozen=True)
class Estimate:
    """A value and its 95% interval from a bootstrap over patients."""

    value: float
    interval: tuple[float, float] | Unavailable
