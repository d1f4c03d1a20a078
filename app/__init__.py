"""The Wardcast service: storage, API, alerts, worker and commands."""
