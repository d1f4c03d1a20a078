"""A constant intensity, `mu`."""

from inference.families.base import BASELINE, UNIT_GAMMA, Family

FAMILY = Family(
    name="poisson",
    title="Homogeneous Poisson process",
    plain_title="A constant rate, no bursts",
    parameters={"mu": BASELINE},
    priors={"mu": UNIT_GAMMA},
)
