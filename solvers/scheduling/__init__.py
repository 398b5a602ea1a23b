"""Multi-depot vehicle scheduling: which bus runs which trips, and from which depot."""
