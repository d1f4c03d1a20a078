"""Fits a model and an alert policy to a unit, and warns of a policy that does not suit the model."""
