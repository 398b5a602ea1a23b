"""Sites with capacities, for the least cost (capacitated p-median and facility location) or any covering goal."""

from .methods import METHODS
from .problem import Problem, evaluate

__all__ = ["METHODS", "Problem", "evaluate"]
