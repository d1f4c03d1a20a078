"""Likelihoods, NUTS and convergence: the only package that imports JAX."""

import os

import jax

# All of this must be set before the first array. Each chain runs on a thread of its own, on one CPU device.
# XLA gets no more threads than there are chains: the arrays are too small to gain from more.
os.environ.setdefault("PJRT_NPROC", str(min(os.cpu_count() or 1, 4)))
jax.config.update("jax_enable_x64", True)
jax.config.update("jax_platforms", "cpu")
jax.config.update("jax_cpu_enable_async_dispatch", False)
