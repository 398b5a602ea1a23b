"""The backward pass of the published method: what it will still cost to deliver a unit from each node."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from ..compiling import kernel
from .problem import Problem

MOST_POTENTIALS = 30_000_000


class Horizon(NamedTuple):
    """A problem over time. A static case becomes a horizon without deadlines, in which every service takes a period
    and has its vehicles shared between all periods."""

    periods: int
    goal: Integers  # by shipment: one for each pair of destination and due period
    destination: Integers  # by goal
    due: Integers  # by goal
    tail: Integers  # by service that can run, sorted
    head: Integers
    duration: Integers
    arc: Integers  # by period and service: the problem's arc, or -1 where it would arrive too late


def horizon_for(problem: Problem, periods: int) -> Horizon:
    arcs = problem.arcs
    guide = problem.guide
    static = problem.periods == 1
    moving = np.flatnonzero(arcs.service >= 0)
    services = arcs.service[moving[guide.period[arcs.tail[moving]] == 0]]
    position = np.zeros(len(problem.services.tail), np.int64)
    position[services] = np.arange(len(services))
    arc = np.full((periods, len(services)), -1)
    if static:
        arc[:-1] = moving
    else:
        arc[guide.period[arcs.tail[moving]], position[arcs.service[moving]]] = moving
    due = np.where(static, periods - 1, problem.shipments.due).astype(np.int64)
    goals, goal = np.unique(due * problem.terminals + problem.shipments.destination, return_inverse=True)
    tail, head, duration = (
        column[services] for column in (problem.services.tail, problem.services.head, problem.services.duration)
    )
    due, destination = np.divmod(goals, problem.terminals)
    return Horizon(periods, goal, destination, due, tail, head, duration ** (not static), arc)


@kernel
def update_period(horizon: Horizon, period: int, rates: Floats, holding: float, potential: Floats) -> None:
    """Set `potential[period]`, by terminal and goal, from later periods and each departure's cost a unit."""
    goals = len(horizon.due)
    now = potential[period]
    for terminal in range(len(now)):
        for goal in range(goals):
            now[terminal, goal] = potential[period + 1, terminal, goal] + holding
    for service in range(len(horizon.tail)):
        if horizon.arc[period, service] >= 0:
            here = now[horizon.tail[service]]
            there = potential[period + horizon.duration[service], horizon.head[service]]
            for goal in range(goals):
                here[goal] = min(here[goal], rates[service] + there[goal])
    for goal in range(goals):
        now[horizon.destination[goal], goal] = 0.0 if period <= horizon.due[goal] else np.inf
