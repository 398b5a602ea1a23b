"""Multi-depot vehicle scheduling: which bus runs which trips, and from which depot."""

from .problem import Problem, evaluate
from .solve import METHODS

__all__ = ["METHODS", "Problem", "evaluate"]
