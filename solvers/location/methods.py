"""The methods, by the names that users give."""

from ..search import Method
from .exact import solve_exact
from .problem import Plan, Problem
from .published import solve_published
from .tabu import solve_tabu

METHODS: dict[str, Method[Problem, Plan]] = {"tabu": solve_tabu, "published": solve_published, "exact": solve_exact}
