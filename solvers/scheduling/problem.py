"""The multi-depot scheduling problem, and the plain check that every answer passes."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from ..compiling import inlined, kernel
from ..errors import InputError
from .rules import Rules
from .visits import plan_day

MOST_TRIPS = 30_000
MOST_DEPOTS = 64
MOST_TRIPS_TIMES_DEPOTS = 400_000
NONE = -1  # in place of a trip: the depot
ROUNDING = 1e-9  # the share of a cost that its sums may lose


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
    rules: Rules | None = None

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

    @property
    def objective(self) -> float:
        return self.cost

    @property
    def feasible(self) -> bool:
        return not self.faults


@inlined
def link_cost(trips: Trips, first: int, second: int) -> float:
    """What it costs to run `second` straight after `first`; infinite if that cannot be done."""
    row = trips.destination[first]
    column = trips.origin[second]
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


@inlined
def ways_between(trips: Trips, rules: Rules, first: int, second: int, depot: int) -> tuple[float, float, float]:
    """For trips that can follow each other: the cost and length of going on, and the cost with a recharge."""
    row = trips.destination[first]
    column = trips.origin[second]
    free = trips.start[second] - trips.ready[first]
    wait = free - trips.run_time[row, column]
    away = rules.homeward.time[first, depot] + rules.outward.time[second, depot]
    away_km = rules.homeward.km[first, depot] + rules.outward.km[second, depot]
    visit = away_km * rules.km_cost if away <= free else np.inf
    has_range = min(rules.range_km, rules.range_time) < np.inf
    recharging = visit if has_range and trips.start[second] - rules.end[first] - away >= rules.recharge else np.inf
    if wait > rules.max_wait:
        return visit, away_km, recharging
    return trips.run_cost[row, column] + trips.wait_cost * wait, float(rules.run_km[row, column]), recharging


@inlined
def depot_link_cost(trips: Trips, rules: Rules, first: int, second: int, depot: int) -> float:
    """The least that a possible link costs a bus of this depot, whatever its range."""
    if rules.group[first] != rules.group[second] or not (rules.serves[first, depot] and rules.serves[second, depot]):
        return np.inf
    onward, _, recharging = ways_between(trips, rules, first, second, depot)
    return min(onward, recharging)


@kernel
def _depot_link_costs(trips: Trips, rules: Rules, first: Integers, second: Integers, costs: Floats) -> None:
    for link in range(len(first)):
        if link_cost(trips, first[link], second[link]) < np.inf:
            for depot in range(costs.shape[1]):
                costs[link, depot] = depot_link_cost(trips, rules, first[link], second[link], depot)


def link_costs_by_depot(problem: Problem, first: Integers, second: Integers) -> Floats:
    """By link and depot."""
    if problem.rules is None:
        return np.repeat(link_costs(problem.trips, first, second)[:, None], len(problem.capacity), axis=1)
    costs = np.full((len(first), len(problem.capacity)), np.inf)
    _depot_link_costs(problem.trips, problem.rules, first, second, costs)
    return costs


def evaluate(problem: Problem, blocks: Sequence[Block]) -> Score:
    trips = problem.trips
    cost = 0.0
    faults = []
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
        if problem.rules is not None:
            day = plan_day(trips, problem.rules, run, depot)
            cost += day.cost
            faults += day.faults
            continue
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
    following = schedule.following.tolist()
    blocks = []
    for first in first_trips(schedule.following).tolist():
        run = [first]
        while following[run[-1]] != NONE:
            run.append(following[run[-1]])
        blocks.append(Block(int(schedule.depot[first]), tuple(run)))
    return tuple(blocks)


def schedule_of(blocks: Blocks) -> Schedule:
    following, depots = np.empty((2, sum(len(run) for _, run in blocks)), np.int64)
    for depot, run in blocks:
        following[list(run)] = [*run[1:], NONE]
        depots[list(run)] = depot
    return Schedule(following, depots)


def schedule_cost(problem: Problem, schedule: Schedule) -> float:
    """It takes no account of a range."""
    following, depot = schedule
    first = first_trips(following)
    last = np.flatnonzero(following < 0)
    linked = np.flatnonzero(following >= 0)
    legs = problem.pull_out[first, depot[first]].sum() + problem.pull_in[last, depot[last]].sum()
    if problem.rules is None:
        return float(legs + link_costs(problem.trips, linked, following[linked]).sum())
    links = link_costs_by_depot(problem, linked, following[linked])[np.arange(len(linked)), depot[linked]]
    return float(legs + with_penalties(problem, links).sum())


def with_penalties(problem: Problem, costs: Floats) -> Floats:
    """With a cost that no schedule reaches in place of what is forbidden."""
    return np.minimum(costs, cost_ceiling(problem)) if np.isinf(costs).any() else costs


def cost_ceiling(problem: Problem) -> float:
    """More than any schedule costs. A search pays it for breaking a rule."""
    trips = problem.trips
    legs = sum(cost.max(where=np.isfinite(cost), initial=0.0) for cost in (problem.pull_out, problem.pull_in))
    link = float(trips.run_cost.max()) + trips.wait_cost * np.ptp(trips.start)
    if problem.rules is not None:
        link += problem.rules.km_cost * (problem.rules.homeward.km.max() + problem.rules.outward.km.max())
    return float(np.ceil(problem.size * (legs + link) + 1.0))


def too_few_buses(needed: int, held: int) -> InputError:
    return InputError(
        "At least {needed:,} buses are needed; the depots hold {held:,}. Raise their capacities, add a depot or "
        "schedule fewer trips.",
        needed=needed,
        held=held,
    )
