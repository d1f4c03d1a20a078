"""The registry of models, and fitting new ones."""
