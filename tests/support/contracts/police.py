from dataclasses import replace

import numpy as np

from support.contracts import Contract
from support.naive_police import every_plan, random_problem
from tabuleiro.solvers import police
from tabuleiro.solvers.search import Clock, Watch


def _problem(seed, *sizes, **changes):
    streets, problem = random_problem(seed, *sizes)
    return replace(problem, streets=streets, motorised=np.array([True, False]), **changes)


def _optimum(problem, plan):
    unreached = police.evaluate(problem, plan).unreached
    scores = (police.evaluate(problem, other) for other in every_plan(problem))
    return max(score.objective for score in scores if score.unreached <= unreached)


def _poor_bound(problem):
    plan = min(every_plan(problem), key=lambda plan: police.evaluate(problem, plan).objective)
    return plan, police.upper_bound(problem, police.evaluate(problem, plan), Clock(), Watch())


COVER = Contract(
    "police",
    police,
    small=lambda seed: _problem(seed, (1, 1)),
    large=lambda: _problem(4, (8, 8), 300, 420),
    optimum=_optimum,
    poor_bound=_poor_bound,
    maximising=True,
)
BACKUP = COVER._replace(
    name="police with backup", small=lambda seed: _problem(seed, (1, 1), backup=0.5), methods=("tabu", "exact")
)
CONTRACTS = [COVER, BACKUP]
