"""Which sites to open, and the plain way to price a choice."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..search import Clock, Outcome, checked_bound

Plan = Integers  # the open sites, in rising order

LARGEST_TABLE = 150_000_000  # pairs of a site and a customer; a search needs about 16 bytes for each
PROOF_TOLERANCE = 1e-6  # a smaller gap counts as closed, since the search holds costs to seven digits
ROUNDING = 1e-10  # of a cost: what adding it up in another order can change


@dataclass(frozen=True)
class Problem:
    """Each customer goes to its cheapest open site. Plans rank by the weight left unserved, then by cost."""

    costs: Floats  # by site and customer, weight included; never negative, and infinite where a trip is not allowed
    opening: Floats  # by site
    weights: Floats  # by customer, above 0
    kept: Flags  # sites that must be open
    count: int | None = None  # exactly so many sites, the kept ones included; None lets the costs decide

    def __post_init__(self) -> None:
        if self.count is not None and not max(1, int(self.kept.sum())) <= self.count <= len(self.opening):
            raise ValueError("The count must lie between the number of kept sites and the number of sites.")


class Score(NamedTuple):
    """Lower is better."""

    unserved: float
    cost: float

    @property
    def objective(self) -> float:
        return self.cost

    @property
    def feasible(self) -> bool:
        return self.unserved == 0


def plain_problem(costs: Floats, opening: Floats | None = None, count: int | None = None) -> Problem:
    """A problem as the textbooks have it, with no weights and no kept sites."""
    sites, customers = costs.shape
    opening = np.zeros(sites) if opening is None else opening
    return Problem(costs, opening, np.ones(customers), np.zeros(sites, np.bool_), count)


def trip_costs(problem: Problem, plan: Plan) -> Floats:
    """What each customer costs, infinite if no open site may serve it."""
    cheapest = np.full(len(problem.weights), np.inf)
    for site in plan:
        np.minimum(cheapest, problem.costs[site], out=cheapest)
    return cheapest


def evaluate(problem: Problem, plan: Plan) -> Score:
    """Price a plan from scratch. One that breaks the problem's rules is a fault of the solver."""
    complete = np.isin(np.flatnonzero(problem.kept), plan).all()
    if not complete or len(np.unique(plan)) != len(plan) or problem.count not in (None, len(plan)):
        raise ValueError("The plan closes a kept site, repeats a site or has the wrong number of them.")
    trips = trip_costs(problem, plan)
    served = np.isfinite(trips)
    return Score(float(problem.weights[~served].sum()), float(trips[served].sum() + problem.opening[plan].sum()))


def checked_outcome(problem: Problem, plan: Plan, bound: float, clock: Clock, iterations: int = 0) -> Outcome[Plan]:
    """The bound is on the cost of any plan that leaves no more weight unserved than this one."""
    score = evaluate(problem, plan)
    return Outcome(
        np.sort(plan),
        score.objective,
        score.feasible,
        checked_bound(score.cost if math.isclose(bound, score.cost, rel_tol=ROUNDING) else bound, score.cost),
        clock.seconds,
        iterations,
    )
