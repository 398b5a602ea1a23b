"""The dock panel. Its forms are built from the tool catalogue."""
