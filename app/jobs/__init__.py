"""The queue of work for the offline worker."""
