"""Trees that choose whom to serve (prize-collecting Steiner), perhaps within a budget or a reach from the root."""

from .methods import METHODS
from .problem import Problem, evaluate

__all__ = ["METHODS", "Problem", "evaluate"]
