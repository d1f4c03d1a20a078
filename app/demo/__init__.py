"""A simulated ward for trying the product. None of it is clinical data."""
