"""Patrol beats: connected, equal in load and quick to cross."""
