"""The few links between trips that are worth looking at, chosen by reduced cost among all pairs."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from ..compiling import inlined, kernel
from .problem import Problem, Trips, depot_link_cost, link_cost, link_costs, link_costs_by_depot
from .rules import Rules
from .slices import SLICE, Sliced


class Prices(NamedTuple):
    """Dual values by trip and depot, with a last row for the depots themselves.

    The reduced cost of a link for a depot's bus is `cost - leaving[first, depot] - arriving[second, depot]`.
    """

    leaving: Floats
    arriving: Floats

    def copy(self) -> "Prices":
        return Prices(self.leaving.copy(), self.arriving.copy())


class Links(NamedTuple):
    """Pairs of trips that one bus can run in turn, sorted."""

    first: Integers
    second: Integers
    cost: Floats  # for the depot that it suits best
    by_depot: Floats = np.zeros((0, 0))  # by link and depot; empty where all depots pay the same


class _Shortlists(NamedTuple):
    """For each trip, the best few partners seen so far, best first."""

    keys: Floats
    partners: Integers
    worst: Floats


@inlined
def least_reduced(prices: Prices, first: int, second: int, cost: float) -> float:
    most = -np.inf
    for depot in range(prices.leaving.shape[1]):
        most = max(most, prices.leaving[first, depot] + prices.arriving[second, depot])
    return cost - most


@inlined
def cost_for(links: Links, link: int, depot: int) -> float:
    return links.by_depot[link, depot] if len(links.by_depot) else links.cost[link]


@inlined
def _least_under_rules(trips: Trips, rules: Rules, prices: Prices, first: int, second: int) -> float:
    least = np.inf
    for depot in range(prices.leaving.shape[1]):
        price = prices.leaving[first, depot] + prices.arriving[second, depot]
        least = min(least, depot_link_cost(trips, rules, first, second, depot) - price)
    return least


@kernel
def reduced_costs(links: Links, prices: Prices) -> Floats:
    """Each link's reduced cost for the depot that suits it best."""
    reduced = np.full(len(links.cost), np.inf)
    for link in range(len(reduced)):
        for depot in range(prices.leaving.shape[1]):
            price = prices.leaving[links.first[link], depot] + prices.arriving[links.second[link], depot]
            reduced[link] = min(reduced[link], cost_for(links, link, depot) - price)
    return reduced


@inlined
def _offer(lists: _Shortlists, trip: int, partner: int, key: float) -> None:
    place = lists.keys.shape[1] - 1
    while place > 0 and lists.keys[trip, place - 1] > key:
        lists.keys[trip, place] = lists.keys[trip, place - 1]
        lists.partners[trip, place] = lists.partners[trip, place - 1]
        place -= 1
    lists.keys[trip, place] = key
    lists.partners[trip, place] = partner
    lists.worst[trip] = lists.keys[trip, -1]


@kernel
def _scan(
    trips: Trips, rules: Rules | None, prices: Prices, rows: Integers, blur: float, lists: _Shortlists, least: Floats
) -> None:
    size = len(least)
    for first in rows:
        lowest = np.inf
        for second in range(max(first + 1, np.searchsorted(trips.start, trips.ready[first])), size):
            cost = link_cost(trips, first, second)
            if cost == np.inf:
                continue
            if rules is None:
                key = least_reduced(prices, first, second, cost)
            else:
                key = _least_under_rules(trips, rules, prices, first, second)
            lowest = min(lowest, key)
            # Ties are the rule in a timetable. Broken alike, they would give every trip the same partners.
            key += blur / 65536 * (((first * 40503 + 1) * (second * 30011 + 7) >> 7) & 65535)
            if key < lists.worst[first]:
                _offer(lists, first, second, key)
            if key < lists.worst[size + second]:
                _offer(lists, size + second, first, key)
        least[first] = lowest


def links_from(problem: Problem, *pairs: tuple[Integers, Integers]) -> Links:
    """The links among lists of first and second trips, once each. Pairs with the depot are passed over."""
    first, second = (np.concatenate(side).astype(np.int64) for side in zip(*pairs))
    keys = np.sort((first * problem.size + second)[(first >= 0) & (second >= 0)])
    first, second = np.divmod(keys[np.diff(keys, prepend=-1) > 0], problem.size)
    if problem.rules is None:
        return Links(first, second, link_costs(problem.trips, first, second))
    by_depot = link_costs_by_depot(problem, first, second)
    return Links(first, second, by_depot.min(axis=1), by_depot)


def pairs_of(following: Integers) -> tuple[Integers, Integers]:
    return np.arange(len(following)), following


def scan_work(prices: Prices) -> int:
    """What it takes to look through all pairs of trips once."""
    size, depots = prices.leaving.shape
    return size * size * (4 + depots) // 6


def best_links(problem: Problem, prices: Prices, each: int, blur: float) -> Sliced[tuple[Links, Floats]]:
    """The best few links out of and into each trip, and the least reduced cost out of each.

    Reduced costs that differ by less than `blur` are ranked at random.
    """
    size = problem.size
    shape = (2 * problem.size, each)
    lists = _Shortlists(np.full(shape, np.inf), np.full(shape, -1, np.int32), np.full(2 * size, np.inf))
    least = np.empty(size)
    work = scan_work(prices)
    for rows in np.array_split(np.random.default_rng(0).permutation(size), 1 + work // SLICE):
        _scan(problem.trips, problem.rules, prices, rows, blur, lists, least)
        yield min(work, SLICE)
    owners = np.repeat(np.arange(size), each)
    (later, earlier) = lists.partners.reshape(2, -1)
    return links_from(problem, (owners, later), (earlier, owners)), least
