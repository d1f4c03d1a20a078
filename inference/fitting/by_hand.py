"""A term of a log density whose gradient is worked out outside JAX, which is slow at long recursions."""

from collections.abc import Callable
from typing import Any

import jax
import numpy as np
from jax.experimental.buffer_callback import buffer_callback


def term(evaluate: Callable[..., tuple[float, Any]], inputs: Any, *constants: Any) -> jax.Array:
    """`evaluate` takes the same arguments as NumPy arrays, and gives the term and its slopes in `inputs`."""

    def fill(_: object, outputs: Any, *arguments: Any) -> None:
        value, slopes = evaluate(*jax.tree.map(np.asarray, arguments))
        for output, found in zip(jax.tree.leaves(outputs), jax.tree.leaves((value, slopes)), strict=True):
            np.asarray(output)[...] = found

    def with_slopes(inputs: Any, constants: Any) -> Any:
        shapes = jax.tree.map(lambda leaf: jax.ShapeDtypeStruct(np.shape(leaf), np.float64), (0.0, inputs))
        # Unlike `pure_callback`, it runs nothing of JAX's from within JAX, which can deadlock on few cores.
        return buffer_callback(fill, shapes)(inputs, *constants)

    value = jax.custom_vjp(lambda inputs, constants: with_slopes(inputs, constants)[0])
    value.defvjp(with_slopes, lambda slopes, weight: (jax.tree.map(lambda s: weight * s, slopes), None))
    result: jax.Array = value(inputs, constants)
    return result
