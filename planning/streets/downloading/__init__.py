"""Fetching streets from OpenStreetMap's servers."""
