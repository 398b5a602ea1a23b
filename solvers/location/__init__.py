"""Uncapacitated facility location and the p-median problem."""

from .methods import METHODS
from .problem import Problem, evaluate

__all__ = ["METHODS", "Problem", "evaluate"]
