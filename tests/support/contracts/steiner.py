import numpy as np

from support.contracts import Contract
from support.naive_steiner import covering_problem, optimum
from tabuleiro.solvers import steiner
from tabuleiro.solvers.steiner.ascent import ascend
from tabuleiro.solvers.steiner.reduction import Reduction
from tabuleiro.solvers.steiner.trees import construct


def poor_bound(problem):
    reduction = Reduction(problem)
    instance = reduction.instance
    random = np.random.default_rng(0)
    tree = construct(instance, instance.terminals[0], random.random(len(instance.twin)))
    return reduction.restore(tree.edges), reduction.fixed_cost + ascend(instance, random).bound


CONTRACTS = [
    Contract(
        "steiner",
        steiner,
        covering_problem,
        lambda: covering_problem(3, 120, 100),
        lambda problem, edges: optimum(problem),
        poor_bound,
    )
]
