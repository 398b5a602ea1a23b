"""Incidents as an amount along the streets."""
