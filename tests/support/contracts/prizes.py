from dataclasses import replace

from support.contracts import Contract
from support.naive_prizes import KINDS, grid_problem, optimum, random_problem
from tabuleiro.solvers import prizes

CONTRACTS = [
    Contract(
        "prizes",
        prizes,
        lambda seed: random_problem(seed, KINDS[seed % len(KINDS)]),
        lambda: replace(grid_problem(1, 20, 20), root=0, budget=500.0, reach=150.0),
        lambda problem, tree: optimum(problem),
        None,
    )
]
