"""A case as the problem of whichever solver its goal needs, and that solver's answer as an allocation."""

import math
from dataclasses import replace
from types import ModuleType
from typing import Any

import numpy as np

from ...solvers import capacities, covering, location
from ...solvers.arrays import Floats, Integers
from ...solvers.capacities.problem import Assignment, part_trips
from ...solvers.errors import InputError
from ...solvers.location.problem import Plan
from ...solvers.search import Outcome, Settings, Watch
from ..catalogue.language import tr
from ..entry.going_on import resumable, whole_numbers
from ..entry.monitor import Monitor
from .allocation import Allocation, Parts, allocate, without_idle_sites
from .case import Case


def _servable_points(case: Case) -> Integers:
    """Those with a weight, and with some site in reach."""
    in_reach = case.trips.catchments(case.sites.junctions).site[case.demand_junctions] >= 0
    points = np.flatnonzero(in_reach & (case.demand.weight > 0))
    if not len(points):
        raise InputError(
            "No demand of {file} can be served from any candidate. Allow a longer trip, add candidates, or check "
            "that the streets join them in this travel mode and direction.",
            file=case.demand.table.file,
        )
    return points


def _customers(case: Case) -> tuple[Integers, Floats]:
    """Junctions and weights. A customer is all the demand at one junction, or with capacities one point."""
    points = _servable_points(case)
    if case.has_capacities:
        return case.demand_junctions[points], case.demand.weight[points]
    junctions, customer = np.unique(case.demand_junctions[points], return_inverse=True)
    return junctions, np.bincount(customer, case.demand.weight[points])


def build_problem(case: Case, threads: int, monitor: Monitor) -> Any:
    sites = case.sites
    customers, weights = _customers(case)
    monitor.begin(tr("Finding the travel times"))
    rates = weights * case.travel_cost
    if case.goal == "cost" and not case.has_capacities:
        costs = case.trips.cost_table(sites.junctions, customers, rates, threads, monitor.watch())
        return location.Problem(costs, sites.opening, weights, sites.existing, case.count)
    trips = case.trips.cost_table(sites.junctions, customers, np.ones(len(rates)), threads, monitor.watch())
    needed = case.share * case.demand.weight.sum() if case.share < 1 else math.inf
    common = (trips, weights, sites.existing, case.goal, case.count, needed)
    if not case.has_capacities:
        return covering.Problem(*common)
    least = np.zeros(len(weights)) if case.split else weights
    if not any(room and (least[np.isfinite(row)] <= room).any() for row, room in zip(trips, sites.capacity)):
        raise InputError(
            "No demand point fits in any site in its reach. Check that the capacities are in the unit of the demand "
            "weight, or let points be shared between sites ({option:split})."
        )
    return capacities.Problem(*common, capacity=sites.capacity, opening=sites.opening, rates=rates, split=case.split)


def open_sites(solution: Plan | Assignment) -> Plan:
    return solution.plan if isinstance(solution, Assignment) else solution


def _solver(problem: Any) -> ModuleType:
    return next(solver for solver in (capacities, covering, location) if isinstance(problem, solver.Problem))


def _assignment_from(lists: Any) -> Assignment:
    plan, customer, site = map(whole_numbers, lists[:3])
    return Assignment(plan, customer, site, np.array(lists[3], float))


def solve(case: Case, problem: Any, method: str, settings: Settings, watch: Watch) -> Outcome[Allocation]:
    """The objective and the bound are the solver's own."""
    revive = _assignment_from if case.has_capacities else whole_numbers
    outcome = resumable(_solver(problem).METHODS[method], revive)(problem, settings, watch)
    found = outcome.solution
    parts = None
    if isinstance(found, Assignment):
        places = np.searchsorted(found.plan, found.site)
        parts = Parts(_servable_points(case)[found.customer], places, found.weight, part_trips(problem, found))
    return replace(outcome, solution=without_idle_sites(case, allocate(case, open_sites(found), parts)))


def solve_for_count(case: Case, problem: Any, count: int, settings: Settings, watch: Watch) -> Allocation:
    """The same question with so many sites. For the fewest sites, that is the most that they can serve."""
    if count == case.sites.existing.sum() and not case.has_capacities:
        return allocate(case, np.arange(count))
    problem = replace(problem, count=count)
    if case.goal == "fewest":
        problem = replace(problem, goal="cover", needed=math.inf)
    return solve(replace(case, count=count), problem, "tabu", settings, watch).solution
