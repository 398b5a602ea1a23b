"""When the empty runs leave, and how many vehicles a plan then needs."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ..arrays import Floats, Integers
from ..highs import Model, solve_model
from ..search import Clock, Watch
from .problem import Problem
from .returns import Returns, balance

_MOST_SECONDS = 10.0


class FleetPlan(NamedTuple):
    """The arrays have an entry for each empty departure, in time order."""

    size: int
    way: Integers
    period: Integers
    runs: Integers


def _rounds(returns: Returns, service: Integers) -> int:
    """In balance, the runs that touch each other form one closed round, which one vehicle can drive."""
    stations = len(returns.terminal)
    links = sparse.coo_array((np.ones(len(service)), (returns.start[service], returns.end[service])), (stations,) * 2)
    return len(np.unique(csgraph.connected_components(links, directed=False)[1][returns.start[service]]))


def _timing_model(
    problem: Problem, returns: Returns, vehicles: Floats, ways: Integers, runs: Floats, span: int
) -> Model:
    """The variables are the runs by way and period, and then the vehicles at rest by station before each period."""
    arcs = problem.arcs
    stations = len(returns.terminal)
    running = np.flatnonzero(vehicles)
    service = arcs.service[running]
    gained = np.zeros((stations, span))
    np.add.at(gained, (returns.start[service], problem.guide.period[arcs.tail[running]]), -vehicles[running])
    np.add.at(gained, (returns.end[service], problem.guide.period[arcs.head[running]]), vehicles[running])
    way, period = np.divmod(np.arange(len(ways) * span), span)
    arrival = np.minimum(period + problem.services.duration[returns.like[ways[way]]], span - 1)
    places = np.concatenate([returns.tail[ways[way]] * span + period, returns.head[ways[way]] * span + arrival])
    empties = sparse.coo_array(
        (np.repeat([1.0, -1.0], len(way)), (places, np.tile(np.arange(len(way)), 2))), (gained.size, len(way))
    )
    change = sparse.eye_array(span, span + 1, k=1) - sparse.eye_array(span, span + 1)
    resting = sparse.kron(sparse.eye_array(stations), change)
    totals = sparse.kron(sparse.eye_array(len(ways)), np.ones((1, span)))
    at_start = np.tile(np.arange(span + 1) == 0, stations)
    costs = np.append(period / (2 * span * runs.sum() + 1), at_start)  # among equal fleets, the earliest runs
    sums = np.append(gained, runs)
    matrix = sparse.block_array([[empties, resting], [totals, None]]) if len(ways) else resting
    most = np.append(np.where(period < span - 1, np.inf, 0.0), np.full(len(at_start), np.inf))  # the last only arrives
    return Model(costs, matrix, sums, sums, 0 * costs, most, np.ones(len(costs), np.bool_))


def plan_fleet(problem: Problem, returns: Returns, vehicles: Floats) -> FleetPlan:
    """The fewest vehicles that run the plan and its cheapest empty runs. Some come back after the last delivery."""
    runs = balance(returns, problem.arcs.service, vehicles).runs.round()
    ways = np.flatnonzero(runs)
    if problem.periods == 1:
        service = np.append(problem.arcs.service[vehicles > 0], returns.like[ways])
        return FleetPlan(_rounds(returns, service), ways, 0 * ways, runs[ways].astype(np.int64))
    duration = problem.services.duration[returns.like[ways]]
    is_chained = np.isin(returns.head[ways], returns.tail[ways])
    span = problem.periods + int(duration[is_chained].sum()) + 1
    model = _timing_model(problem, returns, vehicles, ways, runs[ways], span)
    values = solve_model(model, Clock(_MOST_SECONDS), Watch()).values
    if values is None:  # every run at the very end needs a vehicle for each trip at most
        last = np.full(len(ways), span - 1)
        return FleetPlan(int(vehicles.sum() + runs.sum()), ways, last, runs[ways].astype(np.int64))
    leaving, resting = np.split(values.round().astype(np.int64), [len(ways) * span])
    period, way = np.nonzero(leaving.reshape(-1, span).T)
    return FleetPlan(int(resting[:: span + 1].sum()), ways[way], period, leaving[way * span + period])
