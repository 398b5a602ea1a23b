from support.contracts import Contract
from support.naive_response import busy_problem
from tabuleiro.solvers import response

CONTRACTS = [
    Contract(
        "response",
        response,
        small=lambda seed: busy_problem(seed, (1, 1), per_hour=0.5),
        large=lambda: busy_problem(4, (8, 8), 300, 420, per_hour=6),
        optimum=None,
        poor_bound=None,
        maximising=True,
    )
]
