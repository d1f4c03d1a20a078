"""The mathematics of Wardcast: no database, no web and no clock. Times are minutes."""
