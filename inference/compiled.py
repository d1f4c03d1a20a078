"""Compiling inner loops with Numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Sums may be reordered so that they vectorise. Infinities and NaN keep their meaning.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract", "reassoc"}}


def compiled(function: _Function) -> _Function:
    """Compile on first use, and keep the machine code on disk where a folder can be written."""
    try:
        return cast(_Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:
        return cast(_Function, numba.njit(**_OPTIONS)(function))


@compiled
def decay(x: float) -> float:
    """exp(-x) for x >= 0, to within 1e-12, in plain arithmetic that the compiler can vectorise."""
    y = min(x, 48.0) * (-1 / 64)
    square = y * y
    tail = (1 / 24 + y * (1 / 120)) + square * (1 / 720 + y * (1 / 5040))
    value = (1 + y) + square * (1 / 2 + y * (1 / 6)) + square * square * tail
    for _ in range(6):
        value *= value
    return value
