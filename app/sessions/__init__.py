"""Observation sessions and their episodes."""
