"""Health, metrics and backups."""
