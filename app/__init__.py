"""The Wardcast service: storage, API, alerts, worker and commands."""

from app.moved import keep_old_modules

__version__ = "0.1.0"

keep_old_modules()
