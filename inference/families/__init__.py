"""The model families: parameters, priors and kernels. Nothing here imports JAX."""

from collections.abc import Mapping

from inference.families import exp, exp2, nhpp, poisson, powerlaw
from inference.families.base import Family

__all__ = ["DEFAULT_FAMILY", "FAMILIES", "Family"]

DEFAULT_FAMILY = "exp"
FAMILIES: Mapping[str, Family] = {
    family.name: family for family in (poisson.FAMILY, nhpp.FAMILY, exp.FAMILY, exp2.FAMILY, powerlaw.FAMILY)
}
