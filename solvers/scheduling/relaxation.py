"""The single-depot relaxation over all pairs of trips: the least fleet, a start and a bound."""

from typing import NamedTuple

import numpy as np

from ..arrays import Integers
from .assignment import Chains, assign_depots, chain_trips
from .links import Prices, best_links, links_from, pairs_of
from .problem import NONE, Problem, Schedule, cost_ceiling, too_few_buses
from .rules import least_fleet_for_range
from .slices import Sliced

_NEW_LINKS = 8  # for each trip and direction, in a round of pricing


class Relaxation(NamedTuple):
    problem: Problem  # with a penalty in place of each forbidden pull-out and pull-in
    penalty: float
    schedule: Schedule
    prices: Prices
    bound: float
    least_fleet: int
    unranged_fleet: int = 0  # the same, if the buses had no range


def priced_chains(
    problem: Problem, prices: Prices, following: Integers, penalty: float, rounds: int = 10**6
) -> Sliced[Chains]:
    """Chain the trips on few links, and add those of negative reduced cost until there are none.

    The value is a bound on every schedule, even if the rounds run out first.
    """
    tolerance = penalty * 1e-13
    links, _ = yield from best_links(problem, prices, _NEW_LINKS, tolerance)
    links = links_from(problem, links[:2], pairs_of(following))
    for _ in range(rounds):
        chains = yield from chain_trips(problem, links, prices, following, penalty)
        following = chains.following
        prices = chains.prices
        fresh, least = yield from best_links(problem, prices, _NEW_LINKS, tolerance / 2)
        if least.min() >= -tolerance:
            return chains
        links = links_from(problem, links[:2], fresh[:2])
    return chains._replace(value=chains.value + np.minimum(least, 0.0).sum())


def _one_depot(problem: Problem) -> Problem:
    if problem.rules is not None:
        return problem  # links cost each depot its own, and at equal prices the cheapest counts
    pull_out, pull_in = (cost.min(axis=1, keepdims=True) for cost in (problem.pull_out, problem.pull_in))
    return Problem(problem.trips, pull_out, pull_in, problem.capacity.sum(keepdims=True))


def relax(given: Problem) -> Sliced[Relaxation]:
    """Raises `InputError` if the depots hold too few buses."""
    size = given.size
    penalty = cost_ceiling(given)
    rules = given.rules and given.rules._replace(serves=given.rules.serves & (given.capacity > 0))
    usable = given.capacity > 0 if rules is None else rules.serves
    pull_out, pull_in = np.where(usable, np.minimum([given.pull_out, given.pull_in], penalty), penalty)
    problem = Problem(given.trips, pull_out, pull_in, np.minimum(given.capacity, size), rules)
    merged = _one_depot(problem)
    nothing = Prices(*np.zeros((2, size + 1, len(merged.capacity))))
    chains = yield from priced_chains(merged, nothing, np.full(size, NONE), penalty)
    # With no room at all every bus pays the penalty, so their number comes before any cost.
    no_room = merged._replace(capacity=np.zeros_like(merged.capacity))
    fewest = yield from priced_chains(no_room, chains.prices, chains.following, penalty)
    unranged = int(np.count_nonzero(fewest.following == NONE))
    least = unranged if rules is None else max(unranged, least_fleet_for_range(rules, given.trips.start))
    if least > given.capacity.sum():
        raise too_few_buses(least, int(given.capacity.sum()))
    fits = np.count_nonzero(chains.following == NONE) <= given.capacity.sum()
    schedule = yield from assign_depots(problem, (chains if fits else fewest).following)
    prices = Prices(*(np.repeat(side, len(given.capacity) // side.shape[1], axis=1) for side in chains.prices))
    bound = max(chains.value, least * float(pull_out.min() + pull_in.min())) if least > unranged else chains.value
    return Relaxation(problem, penalty, schedule, prices, bound, least, unranged)
