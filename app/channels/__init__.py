"""Alerts as chat messages, e-mail, SMS and on-call pages, through Apprise."""
