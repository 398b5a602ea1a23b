"""The Steiner tree problem: the cheapest set of edges that joins all terminals."""
