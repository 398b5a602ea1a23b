"""The multi-commodity model on HiGHS: a variable for each depot and each link, pull-out and pull-in.

A short tabu search comes first. Its schedule is the start, and its prices prove that most links can be in no better
schedule, so those are left out.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..arrays import Floats, Integers
from ..errors import InputError
from ..highs import Model, solve_model
from ..search import Clock, Settings, Watch
from .links import Prices
from .problem import NONE, Problem, Schedule, first_trips, link_costs, schedule_cost
from .relaxation import Relaxation
from .searcher import Solved
from .tabu import run_tabu

MOST_EXACT_TRIPS = 1500
MOST_VARIABLES = 400_000


class Variables(NamedTuple):
    first: Integers  # NONE in a pull-out
    second: Integers  # NONE in a pull-in
    depot: Integers
    cost: Floats


def too_large() -> InputError:
    return InputError(
        "This timetable is too large for the exact method, which takes up to {trips:,} trips and {links:,} useful "
        "links. Use the tabu method, which also gives a bound.",
        trips=MOST_EXACT_TRIPS,
        links=MOST_VARIABLES,
    )


def _costs_from(problem: Problem, first: int) -> Floats:
    """By next trip and depot, with a last row for the pull-in. So NONE indexes the depot here as in `Prices`."""
    if first == NONE:
        return np.vstack([problem.pull_out, np.full(len(problem.capacity), np.inf)])
    links = link_costs(problem.trips, np.full(problem.size, first), np.arange(problem.size))
    return np.vstack([np.repeat(links[:, None], len(problem.capacity), axis=1), problem.pull_in[first]])


def useful_variables(problem: Problem, prices: Prices, ceiling: float) -> Variables:
    """All that a schedule of cost `ceiling` or less can use."""

    def reduced(first: int) -> Floats:
        return _costs_from(problem, first) - prices.leaving[first] - prices.arriving

    through = prices.leaving + prices.arriving
    floor = through[:-1].min(axis=1).sum() + np.minimum(0.0, through[-1]) @ problem.capacity
    floor += sum(min(0.0, reduced(first).min()) for first in range(problem.size))
    floor += min(0.0, reduced(NONE).min()) * problem.size
    parts, count = [], 0
    for first in range(NONE, problem.size):
        second, depot = np.nonzero(reduced(first) <= ceiling - floor + 1e-7 * ceiling + 1e-6)
        cost = _costs_from(problem, first)[second, depot]
        parts.append((np.full(len(second), first), np.where(second == problem.size, NONE, second), depot, cost))
        count += len(second)
        if count > MOST_VARIABLES:
            raise too_large()
    return Variables(*(np.concatenate(column) for column in zip(*parts)))


def build_model(problem: Problem, variables: Variables) -> Model:
    """Rows: each trip is run once; each depot keeps its capacity; each depot's buses leave a trip as they came."""
    (size, depots), (first, second, depot, cost) = problem.pull_out.shape, variables
    leaves, arrives = np.flatnonzero(first != NONE), np.flatnonzero(second != NONE)
    balance = size + depots + depot
    rows = [np.where(first == NONE, size + depot, first), (balance + second * depots)[arrives]]
    rows.append((balance + first * depots)[leaves])
    columns = np.concatenate([np.arange(len(cost)), arrives, leaves])
    signs = np.repeat([1.0, -1.0], [len(cost) + len(arrives), len(leaves)])
    lower = np.repeat([1.0, 0.0], [size, depots + size * depots])
    upper = lower.copy()
    upper[size : size + depots] = problem.capacity
    matrix = sparse.coo_array((signs, (np.concatenate(rows), columns)), shape=(len(lower), len(cost)))
    return Model(cost, matrix, lower, upper, np.zeros(len(cost)), np.ones(len(cost)), np.ones(len(cost), np.bool_))


def schedule_from(problem: Problem, variables: Variables, values: Floats) -> Schedule:
    chosen = (values > 0.5) & (variables.first != NONE)
    following, depot = np.empty((2, problem.size), np.int64)
    following[variables.first[chosen]] = variables.second[chosen]
    depot[variables.first[chosen]] = variables.depot[chosen]
    return Schedule(following, depot)


def _values_from(variables: Variables, schedule: Schedule) -> Floats:
    first, second, depot, _ = variables
    linked = np.where(
        first == NONE, np.isin(second, first_trips(schedule.following)), schedule.following[first] == second
    )
    return (linked & (schedule.depot[np.maximum(first, second)] == depot)).astype(np.float64)


def run_exact(relaxation: Relaxation, settings: Settings, watch: Watch, clock: Clock) -> Solved:
    problem = relaxation.problem
    start, prices = run_tabu(relaxation, replace(settings, iterations=max(400, 4 * problem.size)), watch, clock)
    ceiling = schedule_cost(problem, start.schedule)
    if watch.stop.is_set() or clock.left == 0 or ceiling <= start.bound:
        return start
    variables = useful_variables(problem, prices, ceiling)

    def describe(values: Floats) -> tuple[float, Schedule]:
        schedule = schedule_from(problem, variables, values)
        return schedule_cost(problem, schedule), schedule

    values = _values_from(variables, start.schedule)
    solved = solve_model(
        build_model(problem, variables), clock, watch, seed=settings.seed, start=values, describe=describe
    )
    cost, schedule = (ceiling, start.schedule) if solved.values is None else describe(solved.values)
    bound = max(start.bound, min(solved.bound or 0.0, ceiling))
    return Solved(schedule if cost <= ceiling else start.schedule, bound, start.iterations)
