"""Sites that can fill up, and the plain way to score who goes where."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .. import covering
from ..arrays import Floats, Integers
from ..covering.problem import COVER, FEWEST, SAME_WEIGHT, Score
from ..location.problem import Plan

COST = "cost"  # serve the most weight, and then for the least cost
_SPILL = 1e-6  # of a capacity or a weight: HiGHS's tolerance


@dataclass(frozen=True, kw_only=True)
class Problem(covering.Problem):
    """With the goal `COST` and no count, the costs decide the number of sites."""

    capacity: Floats  # by site, in weight; may be infinite
    opening: Floats  # by site
    rates: Floats  # by customer: what a unit of its trip costs, when all of it goes
    split: bool = False  # a customer may be shared between sites, or served in part


class Assignment(NamedTuple):
    """The open sites, and the parts in which customers go to them."""

    plan: Plan
    customer: Integers  # by part, like the next two
    site: Integers
    weight: Floats


def unserved_weight(problem: Problem, assignment: Assignment) -> float:
    total = float(problem.weights.sum())
    missing = total - float(assignment.weight.sum())
    return missing if missing > SAME_WEIGHT * total else 0.0


def part_trips(problem: Problem, assignment: Assignment) -> Floats:
    return problem.trips[assignment.site, assignment.customer].astype(np.float64)


def cost_of(problem: Problem, assignment: Assignment) -> float:
    rates = (problem.rates / problem.weights)[assignment.customer] * assignment.weight
    return float(part_trips(problem, assignment) @ rates + problem.opening[assignment.plan].sum())


def site_loads(problem: Problem, assignment: Assignment) -> Floats:
    return np.bincount(assignment.site, assignment.weight, len(problem.capacity))


def keeps_rules(problem: Problem, assignment: Assignment) -> bool:
    sent = np.bincount(assignment.customer, assignment.weight, len(problem.weights))
    return bool(
        np.isin(assignment.site, assignment.plan).all()
        and np.isfinite(part_trips(problem, assignment)).all()
        and (site_loads(problem, assignment) <= problem.capacity * (1 + _SPILL)).all()
        and (sent <= problem.weights * (1 + _SPILL)).all()
        and (problem.split or np.array_equal(assignment.weight, problem.weights[assignment.customer]))
    )


def evaluate(problem: Problem, assignment: Assignment) -> Score:
    """Score an assignment from scratch. One that breaks the problem's rules is a fault of the solver."""
    problem.check_plan(assignment.plan)
    if not keeps_rules(problem, assignment):
        raise ValueError("The assignment overfills a site, splits a customer or makes a trip that is not allowed.")
    served = float(assignment.weight.sum())
    if problem.goal == COVER:
        return Score(0.0, served)
    if problem.goal == COST:
        return Score(problem.shortfall(served), cost_of(problem, assignment))
    if problem.goal == FEWEST:
        return Score(problem.shortfall(served), float(len(assignment.plan)))
    return Score(problem.shortfall(served), float(part_trips(problem, assignment).max(initial=0.0)))
