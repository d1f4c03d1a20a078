"""The Wardcast service: storage, API, alerts, worker and commands."""

__version__ = "0.1.0"
