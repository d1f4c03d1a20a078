"""The statistics of a ward round. Times are whole milliseconds, and intervals are 90% ones."""
