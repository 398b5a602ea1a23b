"""Sites chosen by who is in reach: the most demand, the fewest sites, or the shortest worst trip (p-centre)."""

from .methods import METHODS
from .problem import Problem, evaluate

__all__ = ["METHODS", "Problem", "evaluate"]
