"""Exact solves of the two easy halves of the problem: chaining trips, and giving each chain a depot."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from ..compiling import kernel
from .flow import Arcs, cheapest_flow
from .links import Links, Prices, reduced_costs
from .problem import NONE, Problem, Schedule, first_trips, link_costs_by_depot, with_penalties
from .slices import Sliced


class Chains(NamedTuple):
    """Trips chained as if a bus could change its depot on the way, for a price."""

    following: Integers
    prices: Prices  # under which no link that was offered has a negative reduced cost
    value: float  # a bound on the cost of every schedule made of those links


def _network(problem: Problem, links: Links, prices: Prices, hub_cost: float, penalty: float) -> Arcs:
    """Nodes are each trip's end, the depots' exit, each trip's start and the depots' entrance."""
    size = problem.size
    trips = np.arange(size)
    exit_ = size
    entrance = 2 * size + 1
    pull_in = (problem.pull_in - prices.leaving[:-1] - prices.arriving[-1]).min(axis=1)
    pull_out = (problem.pull_out - prices.leaving[-1] - prices.arriving[:-1]).min(axis=1)
    return Arcs(
        np.concatenate([links.first, trips, np.full(size, exit_), [entrance, entrance]]),
        np.concatenate([links.second + size + 1, np.full(size, entrance), trips + size + 1, [exit_, exit_]]),
        np.concatenate([reduced_costs(links, prices), pull_in, pull_out, [hub_cost, hub_cost + penalty]]),
        # Capacities of 2 never bind, so the potentials alone prove the optimum.
        np.concatenate([np.full(len(links.cost) + 2 * size, 2), [problem.capacity.sum(), size + 1]]),
    )


def chain_trips(problem: Problem, links: Links, prices: Prices, guess: Integers, penalty: float) -> Sliced[Chains]:
    """The single-depot assignment on reduced costs. Each bus that the depots cannot hold costs `penalty`."""
    size = problem.size
    through = prices.leaving + prices.arriving
    hub_cost = min(0.0, through[-1].max())
    arcs = _network(problem, links, prices, hub_cost, penalty)
    potential = np.zeros(2 * size + 2)
    from_ends = slice(len(links.cost) + size)
    potential[size + 1 : -1] = np.minimum(0.0, arcs.cost[from_ends.stop : -2])
    potential[:size] = -np.inf
    np.maximum.at(potential, arcs.tail[from_ends], (potential[arcs.head] - arcs.cost)[from_ends])
    buses = np.count_nonzero(guess == NONE)
    held = min(buses, problem.capacity.sum())
    starts = np.bincount(first_trips(guess), minlength=size)
    used = np.concatenate([guess[links.first] == links.second, guess == NONE, starts, [held, buses - held]])
    flow = yield from cheapest_flow(arcs, np.repeat([1, 0, -1, 0], [size, 1, size, 1]), potential, used)

    following = np.full(size, NONE)
    chosen = np.flatnonzero(flow[: len(links.cost)])
    following[links.first[chosen]] = links.second[chosen]
    value = (arcs.cost * flow).sum() + through[:-1].min(axis=1).sum()
    value += np.minimum(0.0, through[-1] - hub_cost) @ problem.capacity
    proof = Prices(prices.leaving - potential[: size + 1, None], prices.arriving + potential[size + 1 :, None])
    return Chains(following, proof, float(value))


@kernel
def _number_chains(following: Integers, firsts: Integers, chain: Integers, lasts: Integers) -> None:
    for number, trip in enumerate(firsts):
        while trip != NONE:
            chain[trip] = number
            lasts[number] = trip
            trip = following[trip]


def _cheapest_depots(costs: Floats, capacity: Integers) -> Sliced[Integers]:
    """A transportation problem. Nodes are the chains, the depots and a sink."""
    chains, depots = costs.shape
    nearest = costs.argmin(axis=1)
    if (np.bincount(nearest, minlength=depots) <= capacity).all():
        return nearest
    chain, depot = np.divmod(np.arange(costs.size), depots)
    arcs = Arcs(
        np.concatenate([chain, chains + np.arange(depots)]),
        np.concatenate([chains + depot, np.full(depots, chains + depots)]),
        np.concatenate([costs.ravel(), np.zeros(depots)]),
        np.concatenate([np.ones_like(chain), capacity]),
    )
    supply = np.repeat([1, 0, -chains], [chains, depots, 1])
    flow = yield from cheapest_flow(arcs, supply, np.zeros(len(supply)), np.zeros_like(arcs.tail))
    return flow[: costs.size].reshape(costs.shape).argmax(axis=1)


def assign_depots(problem: Problem, following: Integers) -> Sliced[Schedule]:
    """The cheapest depots for chains that are no more than the depots hold."""
    firsts = first_trips(following)
    chain = np.empty_like(following)
    lasts = np.empty_like(firsts)
    _number_chains(following, firsts, chain, lasts)
    costs = problem.pull_out[firsts] + problem.pull_in[lasts]
    if problem.rules is not None:
        linked = np.flatnonzero(following != NONE)
        np.add.at(costs, chain[linked], link_costs_by_depot(problem, linked, following[linked]))
    depots = yield from _cheapest_depots(with_penalties(problem, costs), problem.capacity)
    return Schedule(following, depots[chain])
