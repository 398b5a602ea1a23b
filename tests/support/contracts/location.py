import numpy as np

from support.contracts import Contract
from support.naive_location import all_plans, hard_problem, naive_score, random_problem
from tabuleiro.solvers import location
from tabuleiro.solvers.location.core import Core
from tabuleiro.solvers.location.tables import build_tables
from tabuleiro.solvers.search import Clock, Settings, Watch


def optimum(problem, plan):
    """The least cost of a plan that serves as much."""
    allowed = naive_score(problem, plan)[0]
    scores = [naive_score(problem, other) for other in all_plans(problem)]
    return min(cost for unserved, cost in scores if unserved <= allowed)


def poor_bound(problem):
    plan = np.array(max(all_plans(problem), key=lambda plan: naive_score(problem, plan)), int)
    tables = build_tables(problem, 1, Watch())
    core = Core(problem, tables, plan, Settings(threads=1), Watch())
    core.tighten(Clock(), 1.0, polish=False)
    return plan, core.cost_bound(tables, Clock())


def dense_problem(seed):
    return hard_problem(seed, size=8, count=3 if seed % 2 else None)


CONTRACTS = [
    Contract("location", location, dense_problem, lambda: hard_problem(4, size=150, count=9), optimum, poor_bound),
    Contract("location with limits", location, random_problem, lambda: hard_problem(3, size=150), optimum, poor_bound),
]
