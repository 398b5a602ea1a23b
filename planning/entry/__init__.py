"""The ways in: the command line, the Python functions and the engine, and the run that they share."""
