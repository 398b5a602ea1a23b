"""The goals that count who is in reach, and the plain way to score a plan for them."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats
from ..location.problem import Plan

COVER = "cover"  # serve the most weight with `count` sites
FEWEST = "fewest"  # serve the needed weight with the fewest sites
WORST = "worst"  # serve the needed weight with `count` sites, within the shortest time

SAME_WEIGHT = 1e-9  # of the total: sums of weights that differ by less are equal but for rounding


@dataclass(frozen=True)
class Problem:
    trips: Floats  # by site and customer; infinite where a trip is not allowed
    weights: Floats  # by customer, above 0
    kept: Flags  # sites that must be open
    goal: str
    count: int | None = None  # exactly so many sites, the kept ones included; None for the fewest
    needed: float = math.inf  # the weight to serve; all of it by default

    def __post_init__(self) -> None:
        if self.count is not None and not max(1, int(self.kept.sum())) <= self.count <= len(self.kept):
            raise ValueError("The count must lie between the number of kept sites and the number of sites.")

    @property
    def target(self) -> float:
        return min(self.needed, float(self.weights.sum()))

    def shortfall(self, served: float) -> float:
        """How much of the needed weight is missing."""
        missing = self.target - served
        return missing if missing > SAME_WEIGHT * self.weights.sum() else 0.0

    def check_plan(self, plan: Plan) -> None:
        """A plan that breaks the problem's rules is a fault of the solver."""
        complete = np.isin(np.flatnonzero(self.kept), plan).all()
        if not complete or len(np.unique(plan)) != len(plan) or self.count not in (None, len(plan)):
            raise ValueError("The plan closes a kept site, repeats a site or has the wrong number of them.")


class Score(NamedTuple):
    """Plans rank by their shortfall first."""

    shortfall: float
    objective: float  # the weight served, the number of sites or the worst trip

    @property
    def feasible(self) -> bool:
        return self.shortfall == 0


def shortest_trips(problem: Problem, plan: Plan) -> Floats:
    """Each customer's trip to its nearest open site."""
    return problem.trips[plan].min(axis=0, initial=np.inf).astype(np.float64)


def time_to_serve(trips: Floats, weights: Floats, needed: float) -> float:
    """The time within which this weight is served, or all that is served if that is less."""
    order = np.argsort(trips)[: np.isfinite(trips).sum()]
    if not len(order):
        return 0.0
    enough = np.searchsorted(np.cumsum(weights[order]), needed - SAME_WEIGHT * weights.sum())
    return float(trips[order[min(int(enough), len(order) - 1)]])


def score_trips(problem: Problem, plan: Plan, trips: Floats, weights: Floats) -> Score:
    """Score a plan from the trips that are made, and the weight that makes each."""
    served = float(weights[np.isfinite(trips)].sum())
    if problem.goal == COVER:
        return Score(0.0, served)
    objective = len(plan) if problem.goal == FEWEST else time_to_serve(trips, weights, problem.target)
    return Score(problem.shortfall(served), float(objective))


def evaluate(problem: Problem, plan: Plan) -> Score:
    """Score a plan from scratch."""
    problem.check_plan(plan)
    return score_trips(problem, plan, shortest_trips(problem, plan), problem.weights)
