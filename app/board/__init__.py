"""A ward at one moment, as the station shows it."""
