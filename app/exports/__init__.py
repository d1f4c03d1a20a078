"""Sessions and posteriors as files."""
