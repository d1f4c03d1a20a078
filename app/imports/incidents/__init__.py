"""Logs with one row for each incident, which say nothing of the calm days between."""
