"""Forecasts and episodes as FHIR R4 resources."""
