"""Where police units should stand."""
