"""Recursive state and forecasts. Nothing here imports JAX."""
