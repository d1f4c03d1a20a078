"""Signed messages about alerts, sent to addresses that an admin sets."""
