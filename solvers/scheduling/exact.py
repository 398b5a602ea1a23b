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
from .mending import mend
from .problem import NONE, Problem, Schedule, blocks_of, evaluate, first_trips, link_costs_by_depot
from .range_model import split_by_recharging, with_range
from .relaxation import Relaxation
from .searcher import Solved
from .tabu import run_tabu

MOST_EXACT_TRIPS = 1500
MOST_VARIABLES = 400_000
# The search that comes first gets about one cycle: enough for prices that rule most links out.
_LEAST_START_ITERATIONS = 400
_START_ITERATIONS_PER_TRIP = 4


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
    links = link_costs_by_depot(problem, np.full(problem.size, first), np.arange(problem.size))
    return np.vstack([links, problem.pull_in[first]])


def useful_variables(problem: Problem, prices: Prices, ceiling: float) -> Variables:
    """All that a schedule of cost `ceiling` or less can use."""

    def reduced(first: int) -> Floats:
        return _costs_from(problem, first) - prices.leaving[first] - prices.arriving

    through = prices.leaving + prices.arriving
    floor = through[:-1].min(axis=1).sum() + np.minimum(0.0, through[-1]) @ problem.capacity
    floor += sum(min(0.0, reduced(first).min()) for first in range(problem.size))
    floor += min(0.0, reduced(NONE).min()) * problem.size
    parts = []
    count = 0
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
    size, depots = problem.pull_out.shape
    first, second, depot, cost = variables
    leaves = np.flatnonzero(first != NONE)
    arrives = np.flatnonzero(second != NONE)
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
    chosen = (values[: len(variables.cost)] > 0.5) & (variables.first != NONE)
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


def _true_cost(problem: Problem, schedule: Schedule, penalty: float) -> float:
    score = evaluate(problem, blocks_of(schedule))
    return score.cost if score.feasible else score.cost + penalty


def _model_and_start(problem: Problem, variables: Variables, start: Schedule) -> tuple[Variables, Model, Floats | None]:
    if problem.rules is None or not problem.rules.has_range:
        return variables, build_model(problem, variables), _values_from(variables, start)
    variables, ways = split_by_recharging(problem.trips, problem.rules, variables)
    return variables, with_range(build_model(problem, variables), problem, problem.rules, variables, ways), None


def run_exact(relaxation: Relaxation, settings: Settings, watch: Watch, clock: Clock) -> Solved:
    problem = relaxation.problem
    iterations = max(_LEAST_START_ITERATIONS, _START_ITERATIONS_PER_TRIP * problem.size)
    short = replace(settings, iterations=iterations)
    if problem.rules is None:
        start, prices = run_tabu(relaxation, short, watch, clock)
    else:
        start, prices = run_tabu(relaxation, short, watch.silent(), Clock(clock.limit and clock.left / 4))
        start = mend(relaxation, start, short, watch, Clock(clock.limit and clock.left / 3))
    ceiling = _true_cost(problem, start.schedule, relaxation.penalty)
    if watch.stop.is_set() or clock.left == 0 or ceiling <= start.bound:
        return start
    variables, model, values = _model_and_start(problem, useful_variables(problem, prices, ceiling), start.schedule)

    def describe(values: Floats) -> tuple[float, Schedule]:
        schedule = schedule_from(problem, variables, values)
        return _true_cost(problem, schedule, relaxation.penalty), schedule

    solved = solve_model(model, clock, watch, seed=settings.seed, start=values, describe=describe)
    cost, schedule = (ceiling, start.schedule) if solved.values is None else describe(solved.values)
    bound = max(start.bound, relaxation.penalty if solved.infeasible else solved.bound or 0.0)
    return Solved(schedule if cost <= ceiling else start.schedule, bound, start.iterations)
