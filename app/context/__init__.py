"""The unit's own words, and what is recorded with them around the episodes."""
