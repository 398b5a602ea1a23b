"""Plans to start from, and the bounds that come with them: those of the same problem without capacities."""

from dataclasses import replace

import numpy as np

from .. import covering, location
from ..arrays import Flags, Floats
from ..covering.levels import Budget
from ..covering.reach import within
from ..location.problem import Plan
from ..location.tables import rounded_down
from ..search import Outcome
from .problem import COST, Assignment, Problem, site_loads
from .tables import Tables

_START_SHARE = 0.2  # of a time limit
_START_MOVES = 3000
_TRIED_FOR = 200  # unserved customers, near whom a new site is looked for


def without_capacities(problem: Problem, budget: Budget) -> Outcome[Plan]:
    limit = budget.clock.limit and _START_SHARE * budget.clock.left
    settings = replace(budget.part(_START_MOVES), time_limit=limit)
    if problem.goal != COST:
        return covering.METHODS["tabu"](problem, settings, budget.quiet)
    costs = np.stack([rounded_down(row * problem.rates) for row in problem.trips])
    plain = location.Problem(costs, problem.opening, problem.weights, problem.kept, problem.count)
    return location.METHODS["tabu"](plain, settings, budget.quiet)


def nearest_assignment(problem: Problem, plan: Plan) -> Assignment:
    """Everyone goes to the nearest open site, whether there is room or not."""
    trips = problem.trips[plan]
    served = np.flatnonzero(np.isfinite(trips.min(axis=0, initial=np.inf)))
    site = plan[trips[:, served].argmin(axis=0)] if len(served) else served
    return Assignment(plan, served, site, problem.weights[served])


def most_room(problem: Problem) -> Floats:
    """By number of sites, from 0: the most capacity that they can have. It counts the kept sites first."""
    free = -np.sort(-problem.capacity[~problem.kept])
    return np.cumsum(np.concatenate([[0.0], problem.capacity[problem.kept], free]))


def _with_one_more(tables: Tables, is_open: Flags, waiting: Floats) -> None:
    """Open the site that can take the most of the waiting weight, and take that off."""
    customers = np.flatnonzero(waiting)
    sites = np.flatnonzero(~is_open)
    if not len(customers):
        is_open[sites[tables.capacity[sites].argmax()]] = True
        return
    near = np.intersect1d(tables.near[customers[:: 1 + len(customers) // _TRIED_FOR]], sites)
    sites = near if len(near) else sites
    trips = tables.trips[np.ix_(sites, customers)]
    allowed = within(trips, tables.radius)
    best = int(np.minimum(allowed @ waiting[customers], tables.capacity[sites]).argmax())
    is_open[sites[best]] = True
    order = customers[np.argsort(trips[best], kind="stable")[: allowed[best].sum()]]
    waiting[order[np.cumsum(waiting[order]) <= tables.capacity[sites[best]]]] = 0.0


def resized(problem: Problem, tables: Tables, assignment: Assignment, count: int) -> Plan:
    """So many sites: the emptiest are closed, or more are opened where people are unserved."""
    plan = assignment.plan
    if count <= len(plan):
        worth = np.where(problem.kept, np.inf, site_loads(problem, assignment))[plan]
        return np.sort(plan[np.argsort(-worth, kind="stable")[:count]])
    is_open = np.isin(np.arange(len(problem.kept)), plan)
    sent = np.bincount(assignment.customer, assignment.weight, len(problem.weights))
    waiting = np.maximum(0.0, problem.weights - sent)
    for _ in range(count - len(plan)):
        _with_one_more(tables, is_open, waiting)
    return np.flatnonzero(is_open)
