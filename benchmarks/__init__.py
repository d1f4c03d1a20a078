"""Benchmarks. Each makes its own seeded data and prints a ratio measured side by side in one run."""
