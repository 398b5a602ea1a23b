"""Learning from a dispatch log: what happened, a model fitted to it, and how well that model repeats it."""
