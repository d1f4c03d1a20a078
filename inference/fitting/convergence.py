"""Whether chains can be trusted, by ArviZ's rank-normalised diagnostics."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from inference.arviz_import import az
from inference.families.base import Draws, Floats

_LARGEST_R_HAT = 1.01
# Chains that never move have no R-hat, and reports need a finite number.
_STUCK_R_HAT = 99.0


class Diagnostics(NamedTuple):
    r_hat: float
    ess_bulk: float
    ess_tail: float


def diagnose(draws: Draws) -> dict[str, Diagnostics]:
    """`draws` are [chain, draw, ...]. A vector gets the worst values among its entries."""
    diagnostics = {}
    for name, values in draws.items():
        entries = np.moveaxis(values.reshape(*values.shape[:2], -1), 2, 0)
        r_hat, bulk, tail = np.array([_diagnose_scalar(entry) for entry in entries]).T
        diagnostics[name] = Diagnostics(float(r_hat.max()), float(bulk.min()), float(tail.min()))
    return diagnostics


def _diagnose_scalar(chains: Floats) -> Diagnostics:
    if not np.isfinite(chains).all() or (np.ptp(chains, axis=1) == 0).any():
        return Diagnostics(_STUCK_R_HAT, 0.0, 0.0)
    # ArviZ needs two chains for R-hat, so a lone one is compared with itself, half against half.
    compared = chains if len(chains) > 1 else chains[0, : chains.size // 2 * 2].reshape(2, -1)
    with np.errstate(all="ignore"):
        r_hat = np.nan_to_num(az.rhat(compared), nan=_STUCK_R_HAT, posinf=_STUCK_R_HAT)
        bulk, tail = np.nan_to_num([az.ess(chains, method="bulk"), az.ess(chains, method="tail")])
    return Diagnostics(min(float(r_hat), _STUCK_R_HAT), float(bulk), float(tail))


def find_problems(
    diagnostics: Mapping[str, Diagnostics], divergences: int, least_ess: int
) -> tuple[str, ...]:
    """Why a fit has not converged, in plain words. Empty if it has."""
    problems = []
    if divergences:
        problems.append(f"the sampler diverged on {divergences} of its draws, so the estimates may be biased")
    r_hat, name = max((values.r_hat, name) for name, values in diagnostics.items())
    if r_hat > _LARGEST_R_HAT:
        problems.append(f"the chains disagree about {name} (R-hat {r_hat:.3f}, above {_LARGEST_R_HAT})")
    ess, name = min((min(values.ess_bulk, values.ess_tail), name) for name, values in diagnostics.items())
    if ess < least_ess:
        problems.append(f"{name} has only {int(ess)} effective draws, and {least_ess} are needed")
    return tuple(problems)
