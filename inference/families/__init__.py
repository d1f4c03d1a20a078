"""The model families: parameters, priors and kernels. Nothing here imports JAX."""

from collections.abc import Mapping

from inference.families import contextual, exp, exp2, marked, nhpp, personal, poisson, powerlaw
from inference.families.base import Family

__all__ = ["DEFAULT_FAMILY", "FAMILIES", "Family"]

DEFAULT_FAMILY = "exp"
FAMILIES: Mapping[str, Family] = {
    module.FAMILY.name: module.FAMILY
    for module in (poisson, nhpp, exp, exp2, powerlaw, personal, marked, contextual)
}
