"""The multi-depot scheduling problem, and the plain check that every answer passes."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from ..compiling import inlined, kernel
from ..errors import InputError

MOST_TRIPS = 30_000
MOST_DEPOTS = 64
MOST_TRIPS_TIMES_DEPOTS = 400_000
NONE = -1  # in place of a trip: the depot


class Trips(NamedTuple):
    """Trips in order of departure. A trip can only be followed by a later one in this order.

    Empty runs are kept between places, not between trips, since a day's trips share few terminals.
    """

    start: Floats
    ready: Floats  # when the bus may leave the trip's end: arrival and layover
    origin: Integers  # a column of the two matrices
    destination: Integers  # a row of them
    run_time: Floats  # float32; infinite where a bus cannot go
    run_cost: Floats  # float32
    wait_cost: float  # for each unit of time between being ready at a trip's origin and its start


class Problem(NamedTuple):
    trips: Trips
    pull_out: Floats  # by trip and depot, with the cost of the bus itself; infinite where forbidden
    pull_in: Floats
    capacity: Integers

    @property
    def size(self) -> int:
        return len(self.pull_out)


class Block(NamedTuple):
    """One bus's day."""

    depot: int
    trips: tuple[int, ...]


Blocks = tuple[Block, ...]


class Schedule(NamedTuple):
    """Blocks as arrays by trip, for the searches."""

    following: Integers
    depot: Integers


class Score(NamedTuple):
    cost: float
    faults: list[str]  # for programmers; empty when the blocks keep every rule


@inlined
def link_cost(trips: Trips, first: int, second: int) -> float:
    """What it costs to run `second` straight after `first`; infinite if that cannot be done."""
    row, column = trips.destination[first], trips.origin[second]
    wait = trips.start[second] - trips.ready[first] - trips.run_time[row, column]
    if wait < 0.0 or second <= first:
        return np.inf
    return trips.run_cost[row, column] + trips.wait_cost * wait


@kernel
def link_costs(trips: Trips, first: Integers, second: Integers) -> Floats:
    costs = np.empty(len(first))
    for link in range(len(first)):
        costs[link] = link_cost(trips, first[link], second[link])
    return costs


def evaluate(problem: Problem, blocks: Sequence[Block]) -> Score:
    trips, cost, faults = problem.trips, 0.0, []
    if sorted(trip for block in blocks for trip in block.trips) != list(range(problem.size)):
        faults.append("not every trip is run exactly once")
    for depot, buses in Counter(block.depot for block in blocks).items():
        if buses > problem.capacity[depot]:
            faults.append(f"depot {depot} is over its capacity")
    for depot, run in blocks:
        legs = problem.pull_out[run[0], depot] + problem.pull_in[run[-1], depot]
        if np.isfinite(legs):
            cost += legs
        else:
            faults.append(f"depot {depot} cannot serve the block of trip {run[0]}")
        for first, second in zip(run, run[1:]):
            places = trips.destination[first], trips.origin[second]
            wait = trips.start[second] - trips.ready[first] - float(trips.run_time[places])
            if wait >= 0 and first < second:
                cost += float(trips.run_cost[places]) + trips.wait_cost * wait
            else:
                faults.append(f"trip {second} cannot follow trip {first}")
    return Score(float(cost), faults)


def first_trips(following: Integers) -> Integers:
    return np.flatnonzero(np.bincount(following + 1, minlength=len(following) + 1)[1:] == 0)


def blocks_of(schedule: Schedule) -> Blocks:
    following, blocks = schedule.following.tolist(), []
    for first in first_trips(schedule.following).tolist():
        run = [first]
        while following[run[-1]] != NONE:
            run.append(following[run[-1]])
        blocks.append(Block(int(schedule.depot[first]), tuple(run)))
    return tuple(blocks)


def schedule_cost(problem: Problem, schedule: Schedule) -> float:
    following, depot = schedule
    first, last, linked = first_trips(following), np.flatnonzero(following < 0), np.flatnonzero(following >= 0)
    legs = problem.pull_out[first, depot[first]].sum() + problem.pull_in[last, depot[last]].sum()
    return float(legs + link_costs(problem.trips, linked, following[linked]).sum())


def cost_ceiling(problem: Problem) -> float:
    """More than any schedule costs. A search pays it for breaking a rule."""
    trips = problem.trips
    legs = sum(cost.max(where=np.isfinite(cost), initial=0.0) for cost in (problem.pull_out, problem.pull_in))
    link = float(trips.run_cost.max()) + trips.wait_cost * np.ptp(trips.start)
    return float(np.ceil(problem.size * (legs + link) + 1.0))


def too_few_buses(needed: int, held: int) -> InputError:
    return InputError(
        "At least {needed:,} buses are needed; the depots hold {held:,}. Raise their capacities, add a depot or "
        "schedule fewer trips.",
        needed=needed,
        held=held,
    )
