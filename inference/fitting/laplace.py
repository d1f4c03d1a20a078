"""A density's mode and its shape there, which spare the sampler from learning them."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize

from inference.families.base import Floats

Density = Callable[[Floats], tuple[float, Floats]]  # the log density and its gradient

_STEP = 1e-4
_MOST_ITERATIONS = 200
# Two standard deviations from its mode, a normal log density has fallen by 2.
_STEEPEST_FALL = 3.0
_MOST_NARROWINGS = 30


def climb(density: Density, start: Floats, scales: Floats) -> Floats:
    """Near the mode. `scales` are roughly how far each coordinate is uncertain, and 0 holds it still."""

    def objective(moves: Floats) -> tuple[float, Floats]:
        value, slopes = density(start + scales * moves)
        if not (np.isfinite(value) and np.isfinite(slopes).all()):
            return np.inf, np.zeros_like(moves)
        return -value, -scales * slopes

    options = {"maxiter": _MOST_ITERATIONS, "ftol": 1e-8}
    found = minimize(objective, np.zeros_like(start), jac=True, method="L-BFGS-B", options=options)
    mode: Floats = start + scales * found.x
    return mode


def curvature(density: Density, at: Floats, count: int) -> Floats:
    """Minus the Hessian in the first `count` coordinates, and more where a flat top has steep sides."""
    (top, slopes), units = density(at), np.eye(count, len(at))
    rows = np.array([slopes - density(at + _STEP * unit)[1] for unit in units])[:, :count]
    found: Floats = np.nan_to_num((rows + rows.T) / (2 * _STEP), posinf=0.0, neginf=0.0)
    for index, unit in enumerate(units):
        for _ in range(_MOST_NARROWINGS):
            reach = 2 * unit / np.sqrt(max(found[index, index], 1.0))
            if top - (density(at + reach)[0] + density(at - reach)[0]) / 2 < _STEEPEST_FALL:
                break
            found[index, index] = 2 * max(found[index, index], 1.0)
    return found


def axes_of(curvature: Floats) -> Floats:
    """Columns along which the density is about a standard normal. None is longer than 1, a prior's scale."""
    sizes, directions = np.linalg.eigh(curvature)
    axes: Floats = directions / np.sqrt(np.maximum(np.abs(sizes), 1.0))
    return axes
