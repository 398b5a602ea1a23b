"""Freight network design, static and over time."""

import itertools
from functools import cache

import numpy as np

from support.contracts import Contract
from support.freight_cases import carrier
from tabuleiro.solvers import netdesign
from tabuleiro.solvers.netdesign.bound import lagrangian_bound
from tabuleiro.solvers.netdesign.network import Services, Shipments
from tabuleiro.solvers.netdesign.problem import Part, new_problem, plan_from_parts, ranked
from tabuleiro.solvers.search import Clock, Watch


@cache
def small(seed):
    """All loads together fit in one vehicle, so some best plan splits none. Odd seeds have periods."""
    random = np.random.default_rng(seed)
    periods = 1 + 3 * (seed % 2)
    tail, head = np.nonzero(1 - np.eye(3))
    each = np.ones(len(tail))
    services = Services(tail, head, 10 * each, random.integers(10, 40, len(tail)), 0.5 * each, each, each)
    pair = random.permutation(len(tail))[:4]
    ready = random.integers(min(periods, 2), size=4)
    shipments = Shipments(tail[pair], head[pair], random.uniform(1, 2.5, 4), ready, np.full(4, periods - 1))
    return new_problem(3, services, shipments, periods, 0.5)


def every_way(problem, shipment):
    """All of a shipment on each path that passes no node twice."""
    arcs = problem.arcs
    shipments = problem.shipments

    def onward(nodes, path):
        period, terminal = divmod(nodes[-1], problem.terminals)
        if terminal == shipments.destination[shipment]:
            if period <= shipments.due[shipment]:
                yield Part(shipment, shipments.volume[shipment], path)
            return
        for arc in np.flatnonzero((arcs.tail == nodes[-1]) & ~np.isin(arcs.head, nodes)):
            yield from onward((*nodes, arcs.head[arc]), (*path, arc))

    return list(onward((problem.sources[shipment],), ()))


def cheapest_of_all(problem, _=None):
    def cost(parts):
        used = list({arc for part in parts for arc in part.arcs})
        return problem.arcs.fixed[used].sum() + sum(part.amount * unit[part] for part in parts)

    ways = [every_way(problem, shipment) for shipment in range(len(problem.sources))]
    unit = {part: problem.arcs.unit[list(part.arcs)].sum() for parts in ways for part in parts}
    return min(map(cost, itertools.product(*ways)))


def longest_ways(problem):
    ways = (every_way(problem, shipment) for shipment in range(len(problem.sources)))
    plan = plan_from_parts([max(parts, key=lambda part: len(part.arcs)) for parts in ways])
    return plan, lagrangian_bound(problem, ranked(problem, plan), Watch(), Clock()).bound


CONTRACTS = [Contract("freight", netdesign, small, lambda: carrier(2, 8, 10, 80), cheapest_of_all, longest_ways)]
