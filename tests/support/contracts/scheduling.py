"""Bus scheduling."""

import itertools

import numpy as np

from support.bus_rules import RULES, best_of_all_blocks, ruled_problem
from support.contracts import Contract
from support.timetables import synthetic_problem
from tabuleiro.solvers import scheduling
from tabuleiro.solvers.scheduling.problem import Block
from tabuleiro.solvers.scheduling.relaxation import relax
from tabuleiro.solvers.scheduling.slices import finish
from tabuleiro.solvers.search import Watch

TRIPS = 5


def partitions(trips):
    if not trips:
        yield []
        return
    for rest in partitions(trips[1:]):
        yield [trips[:1], *rest]
        yield from ([*rest[:index], trips[:1] + run, *rest[index + 1 :]] for index, run in enumerate(rest))


def cheapest_of_all(problem, _=None):
    scores = (
        scheduling.evaluate(problem, list(map(Block, depots, runs)))
        for runs in partitions(tuple(range(problem.size)))
        for depots in itertools.product(range(len(problem.capacity)), repeat=len(runs))
    )
    return min((score.cost for score in scores if score.feasible), default=np.inf)


def small(seed):
    """Runs to and from the depots cost anything, so that the relaxations leave a gap for HiGHS to close."""
    problem = synthetic_problem(TRIPS, 3, seed, capacity=[1, TRIPS, 1])
    pull_out, pull_in = np.random.default_rng(seed).uniform(0, 200, (2, TRIPS, 3))
    return problem._replace(pull_out=pull_out, pull_in=pull_in)


def a_bus_for_each_trip(problem):
    return [Block(1, (trip,)) for trip in range(problem.size)], finish(relax(problem), Watch()).bound


CONTRACTS = [
    Contract(
        "buses",
        scheduling,
        small,
        lambda: synthetic_problem(200, 4, terminals=30),
        cheapest_of_all,
        a_bus_for_each_trip,
    ),
    Contract(
        "buses under rules",
        scheduling,
        lambda seed: ruled_problem(TRIPS + 2, 2, seed, **RULES["all together"]),
        lambda: ruled_problem(150, 3, 0, **RULES["all together"]),
        best_of_all_blocks,
        None,
    ),
]
