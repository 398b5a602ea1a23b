"""Districting: connected beats of equal load, with the least travel from their centres."""

from ..search import Method
from .exact import solve_exact
from .problem import Division, Problem, evaluate
from .tabu import solve_tabu

METHODS: dict[str, Method[Problem, Division]] = {"tabu": solve_tabu, "exact": solve_exact}

__all__ = ["METHODS", "Division", "Problem", "evaluate"]
