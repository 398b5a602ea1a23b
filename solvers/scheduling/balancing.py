"""Prices under which each bus ends its day at the depot that it left.

The multi-commodity model, smoothed by entropy, sends `exp(-reduced cost / temperature)` of a bus along each link.
Scaling one trip at a time, as in Sinkhorn's method, makes each depot's flow into a trip equal its flow out, and the
depots' shares add up to one. As the temperature falls the prices approach the duals of the linear relaxation.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from ..compiling import inlined, kernel
from .links import Links, Prices, cost_for
from .problem import Problem

_NEGLIGIBLE = 12.0  # temperatures of reduced cost beyond which a link carries no flow
_TRACE = np.exp(-_NEGLIGIBLE)  # stands for all such links


class _Found(NamedTuple):
    """Links that carry flow, between slots. A slot is a pair of a depot and a trip, or the depot itself."""

    tail: Integers
    head: Integers
    amount: Floats


class _Flows(NamedTuple):
    """The same, grouped by the slot at one end."""

    offsets: Integers
    partner: Integers
    amount: Floats
    scale: Floats  # by slot


class Balancer:
    """Holds the memory for balancing on one set of links."""

    def __init__(self, problem: Problem, links: Links) -> None:
        self._problem = problem._replace(rules=None)  # the links carry them
        self._links = links
        slots = (problem.size + 1) * len(problem.capacity)
        most = (len(links.cost) + 2 * problem.size) * len(problem.capacity)
        self._found = _Found(np.empty(most, np.int32), np.empty(most, np.int32), np.empty(most, np.float32))
        self._out, self._in = (
            _Flows(
                np.zeros(slots + 2, np.uint32), np.empty(most, np.uint32), np.empty(most, np.float32), np.ones(slots)
            )
            for _ in range(2)
        )
        self.shares = np.zeros((problem.size + 1, len(problem.capacity)))

    def balance(self, prices: Prices, favour: Floats, temperature: float, sweeps: int) -> int:
        """Move the prices, and return the work. `favour` is a discount by trip and depot."""
        count = _find_flows(self._problem, self._links, prices, temperature, self._found)
        found = self._found
        _group(found.tail[:count], found.head, found.amount, self._out)
        _group(found.head[:count], found.tail, found.amount, self._in)
        through = prices.leaving + prices.arriving
        through[:-1] -= favour
        through[:-1] -= through[:-1].max(axis=1, keepdims=True)
        weight = np.exp(np.minimum(-through / (2 * temperature), 30.0))
        _sweep(self._out, self._in, weight, self._problem.capacity, self.shares, sweeps)
        prices.leaving[:] += temperature * np.log(self._out.scale).reshape(through.shape)
        prices.arriving[:] += temperature * np.log(self._in.scale).reshape(through.shape)
        return len(found.tail) // 2 + 10 * count + sweeps * (count + 5 * through.size)


@inlined
def _note(found: _Found, count: int, tail: int, head: int, reduced: float) -> int:
    if reduced >= _NEGLIGIBLE:
        return count
    found.tail[count] = tail
    found.head[count] = head
    found.amount[count] = np.exp(np.float32(min(-reduced, 30.0)))
    return count + 1


@kernel
def _find_flows(problem: Problem, links: Links, prices: Prices, temperature: float, found: _Found) -> int:
    size, depots = problem.pull_out.shape
    leaving = prices.leaving
    arriving = prices.arriving
    count = 0
    coldness = 1.0 / temperature
    for link in range(len(links.cost)):
        first = links.first[link]
        second = links.second[link]
        for depot in range(depots):
            reduced = cost_for(links, link, depot) - leaving[first, depot] - arriving[second, depot]
            count = _note(found, count, first * depots + depot, second * depots + depot, reduced * coldness)
    for trip in range(size):
        for depot in range(depots):
            slot = trip * depots + depot
            home = size * depots + depot
            reduced = problem.pull_out[trip, depot] - leaving[size, depot] - arriving[trip, depot]
            count = _note(found, count, home, slot, reduced * coldness)
            reduced = problem.pull_in[trip, depot] - leaving[trip, depot] - arriving[size, depot]
            count = _note(found, count, slot, home, reduced * coldness)
    return count


@kernel
def _group(owner: Integers, partner: Integers, amount: Floats, flows: _Flows) -> None:
    offsets = flows.offsets
    offsets[:] = 0
    flows.scale[:] = 1.0
    for slot in owner:
        offsets[slot + 2] += 1
    for slot in range(2, len(offsets)):
        offsets[slot] += offsets[slot - 1]
    for link, slot in enumerate(owner):
        place = offsets[slot + 1]
        flows.partner[place] = partner[link]
        flows.amount[place] = amount[link]
        offsets[slot + 1] += 1


@inlined
def _total(flows: _Flows, far_scale: Floats, slot: int) -> float:
    total = _TRACE
    for link in range(flows.offsets[slot], flows.offsets[slot + 1]):
        total += flows.amount[link] * far_scale[flows.partner[link]]
    return total


@inlined
def _overshoot(old: float, new: float) -> float:
    """Going three quarters further than a small step asks for makes the sweeps converge several times sooner."""
    root = np.sqrt(min(max(new / old, 0.5), 2.0))
    return min(max(new * root * np.sqrt(root), 1e-30), 1e30)


@kernel
def _sweep(out: _Flows, into: _Flows, weight: Floats, capacity: Integers, shares: Floats, sweeps: int) -> None:
    nodes, depots = weight.shape
    leaving = np.empty(depots)
    arriving = np.empty(depots)
    for sweep in range(sweeps):
        for node in range(nodes):
            total = 0.0
            for depot in range(depots):
                slot = node * depots + depot
                leaving[depot] = _total(out, into.scale, slot)
                arriving[depot] = _total(into, out.scale, slot)
                shares[node, depot] = np.sqrt(leaving[depot] * arriving[depot]) * weight[node, depot]
                total += shares[node, depot]
            for depot in range(depots):
                slot = node * depots + depot
                if node < nodes - 1:
                    share = shares[node, depot] / total
                else:
                    share = min(shares[node, depot], capacity[depot] + 1e-3)
                shares[node, depot] = share
                if sweep < sweeps - 1:
                    out.scale[slot] = _overshoot(out.scale[slot], share / leaving[depot])
                    into.scale[slot] = _overshoot(into.scale[slot], share / arriving[depot])
                else:
                    out.scale[slot] = share / leaving[depot]
                    into.scale[slot] = share / arriving[depot]
