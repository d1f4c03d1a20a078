"""Forecasts from the stored episodes and the active model."""
