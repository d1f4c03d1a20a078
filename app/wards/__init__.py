"""Wards and their boards."""
