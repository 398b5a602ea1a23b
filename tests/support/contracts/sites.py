from functools import partial

from support import naive_sites
from support.contracts import Contract
from tabuleiro.solvers import capacities, covering


def contract(solver, make, ranks, goal):
    def optimum(problem, solution):
        return naive_sites.best_as_complete(ranks(problem), solver.evaluate(problem, solution).shortfall)

    name = f"{solver.__name__.rpartition('.')[2]} for {goal}"
    large = partial(make, 5, goal, 40, 150)
    return Contract(name, solver, partial(make, goal=goal), large, optimum, None, maximising=goal == "cover")


CONTRACTS = [
    *(contract(covering, naive_sites.covering_problem, naive_sites.covering_ranks, goal) for goal in naive_sites.GOALS),
    *(
        contract(capacities, naive_sites.capacity_problem, naive_sites.capacity_ranks, goal)
        for goal in ("cost", *naive_sites.GOALS)
    ),
]
