"""Beats on small grids."""

import itertools
from functools import cache

import numpy as np

from support.contracts import Contract
from support.naive_districting import grid_problem, least_travel
from tabuleiro.solvers import districting
from tabuleiro.solvers.districting.bound import lagrangian_bound
from tabuleiro.solvers.search import Clock, Watch


@cache
def small(seed):
    drawn = (grid_problem(draw, 3, 3, 3, 0.25) for draw in itertools.count(100 * seed))
    return next(problem for problem in drawn if np.isfinite(least_travel(problem)))


def poor_bound(problem):
    """Each row of the grid is a beat, with its centre at one end."""
    division = districting.Division(np.arange(9) // 3, np.array([0, 3, 6]))
    return division, lagrangian_bound(problem, division, 1, Clock(), Watch())


CONTRACTS = [
    Contract(
        "districting",
        districting,
        small,
        large=lambda: grid_problem(0, 10, 10, 6, 0.05, price=1.0),
        optimum=lambda problem, solution: least_travel(problem),
        poor_bound=poor_bound,
    )
]
