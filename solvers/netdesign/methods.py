"""The one way in to the three methods."""

import numpy as np

from ..arrays import Flags
from ..search import Outcome, Settings, Watch
from .exact import solve_exact
from .problem import Plan, Problem, outcome_of, plan_from_parts
from .published import solve_published
from .tabu import solve_tabu

METHODS = {"tabu": solve_tabu, "published": solve_published, "exact": solve_exact}


def can_arrive(problem: Problem) -> Flags:
    """By shipment: whether some chain of services would deliver it in time, if they had room."""
    shipments = problem.shipments
    return shipments.ready + problem.guide.least_time[shipments.destination, shipments.origin] <= shipments.due


def solve(problem: Problem, method: str, settings: Settings, watch: Watch) -> Outcome[Plan]:
    """Shipments that have no way to arrive are set aside, so that the rest get the full search and bound."""
    possible = can_arrive(problem)
    if not possible.any():
        return outcome_of(problem, plan_from_parts([]), 0.0, 0.0)
    found = METHODS[method](problem if possible.all() else problem.only(possible), settings, watch)
    plan = found.solution._replace(shipment=np.flatnonzero(possible)[found.solution.shipment])
    return outcome_of(problem, plan, found.bound or 0.0, found.seconds, found.iterations)
