"""Synthetic bus problems under an operator's rules, and their optimum from a list of every block."""

import numpy as np
from scipy import sparse

from support.timetables import synthetic_day
from tabuleiro.solvers.highs import Model, solve_model
from tabuleiro.solvers.scheduling.problem import Block, Problem, Trips, evaluate
from tabuleiro.solvers.scheduling.rules import Legs, Rules
from tabuleiro.solvers.search import Clock, Watch

HOUR = 3600.0
RULES = {
    "groups": {"groups": 2},
    "depots by route": {"closed": 0.5},
    "long waits": {"max_wait": 0.75 * HOUR},
    "range in km": {"range_km": 90.0, "recharge": 2 * HOUR},
    "range in hours": {"range_time": 5 * HOUR, "recharge": 1 * HOUR},
    "all together": {"groups": 2, "closed": 0.3, "max_wait": 1 * HOUR, "range_km": 90.0, "recharge": 3 * HOUR},
}


def ruled_problem(trips, depots, seed, *, groups=1, closed=0.0, bus_cost=1000.0, terminals=6, **limits):
    """A day on a plane 15 km wide, at 20 km/h. Each depot but one is `closed` to that share of the trips."""
    random = np.random.default_rng(seed)
    day = synthetic_day(trips, terminals, seed)
    places = random.uniform(0, 15, (terminals + depots, 2))
    km = (np.hypot(*(places[:, None] - places).T) * random.uniform(1, 1.3, (len(places),) * 2)).astype(np.float32)
    time = np.ceil(km * 180)
    origin, destination = np.array(day["origin"]), np.array(day["destination"])
    start, end = np.array(day["start"], float), np.array(day["end"], float)
    outward = Legs(*(np.ascontiguousarray(matrix[terminals:, origin].T, float) for matrix in (time, km)))
    homeward = Legs(*(np.ascontiguousarray(matrix[destination, terminals:], float) for matrix in (time, km)))
    serves = random.random((trips, depots)) >= closed
    serves[np.arange(trips), random.integers(depots, size=trips)] = True
    group = random.integers(groups, size=trips)
    rules = Rules(group, serves, end, (end - start) / 180, km, outward, homeward, 5.0, **limits)
    links = Trips(start, end + 120, origin, destination, time, km * 5, 0.1 / 60)
    return Problem(links, bus_cost + 5 * outward.km, 5 * homeward.km, np.full(depots, trips), rules)


def _runs(problem, run):
    yield run
    trips = problem.trips
    for after in range(run[-1] + 1, problem.size):
        drive = trips.run_time[trips.destination[run[-1]], trips.origin[after]]
        if trips.ready[run[-1]] + drive <= trips.start[after]:
            yield from _runs(problem, (*run, after))


def best_of_all_blocks(problem, _=None):
    """HiGHS chooses among all blocks in which `evaluate` finds no fault."""
    blocks, costs = [], []
    for run in (run for first in range(problem.size) for run in _runs(problem, (first,))):
        for depot in np.flatnonzero(problem.capacity):
            score = evaluate(problem, [Block(depot, run)])
            if all("exactly once" in fault for fault in score.faults):
                blocks.append([*run, problem.size + depot])
                costs.append(score.cost)
    column = np.repeat(np.arange(len(blocks)), [len(rows) for rows in blocks])
    shape = problem.size + len(problem.capacity), len(blocks)
    matrix = sparse.coo_array((np.ones(len(column)), (np.concatenate(blocks), column)), shape)
    ones = np.ones(len(blocks))
    once = np.ones(problem.size)
    lower, upper = np.append(once, 0 * problem.capacity), np.append(once, problem.capacity)
    solved = solve_model(Model(np.array(costs), matrix, lower, upper, 0 * ones, ones, ones > 0), Clock(), Watch())
    return solved.bound if solved.optimal else np.inf
