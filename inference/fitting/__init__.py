"""Likelihoods, NUTS and convergence: the only package that imports JAX."""

import os

import jax

# All of this must be set before the first array. Each chain runs on a thread of its own, on one CPU device.
# The arrays are small, so XLA's own threads would cost more than they save.
os.environ.setdefault("PJRT_NPROC", "1")
jax.config.update("jax_enable_x64", True)
jax.config.update("jax_platforms", "cpu")
jax.config.update("jax_cpu_enable_async_dispatch", False)
