"""Alerts as Web Push notifications, on the phones of staff who are on duty."""
