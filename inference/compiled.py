"""Compiling inner loops with Numba."""

import math
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

_Function = TypeVar("_Function", bound=Callable[..., Any])

# No fast-math: the same input gives the same bits on any processor, vectorised or not.
_OPTIONS = {"nogil": True, "error_model": "numpy"}


def compiled(function: _Function) -> _Function:
    """Compile on first use, and keep the machine code on disk where a folder can be written."""
    try:
        return cast(_Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:
        return cast(_Function, numba.njit(**_OPTIONS)(function))


_TAYLOR = tuple(np.float32((-1 / 16) ** power / math.factorial(power)) for power in range(7))


@compiled
def decay(x: np.float32) -> np.float32:
    """exp(-x) for x >= 0, to within 2e-6, in plain arithmetic that the compiler can vectorise."""
    value = _TAYLOR[6]
    for power in range(5, -1, -1):
        value = value * x + _TAYLOR[power]
    for _ in range(4):
        value *= value
    return value if x < np.float32(24) else np.float32(0)
