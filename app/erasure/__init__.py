"""Removes everything that names a patient."""
