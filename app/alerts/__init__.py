"""Policies, the alert lifecycle and the event log."""
