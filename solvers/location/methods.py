"""The methods, by the names that users give."""

from .exact import solve_exact
from .published import solve_published
from .tabu import solve_tabu

METHODS = {"tabu": solve_tabu, "published": solve_published, "exact": solve_exact}
