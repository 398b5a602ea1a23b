"""The Steiner tree problem: the cheapest set of edges that joins all terminals."""

from .problem import Problem, evaluate
from .solve import METHODS

__all__ = ["METHODS", "Problem", "evaluate"]
