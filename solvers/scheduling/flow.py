"""Minimum-cost flow by successive shortest paths.

SciPy's assignment solvers give no potentials, take no warm start and cannot be stopped; the search needs all three.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from ..compiling import kernel, step
from ..paths import heap_pop, heap_push
from .slices import SLICE, Sliced


class Arcs(NamedTuple):
    tail: Integers
    head: Integers
    cost: Floats
    capacity: Integers


class _Residual(NamedTuple):
    """Each arc and its reverse, grouped by the node that they leave."""

    offsets: Integers
    head: Integers
    cost: Floats
    room: Integers
    twin: Integers
    excess: Integers
    potential: Floats


class _Search(NamedTuple):
    distance: Floats
    via: Integers
    seen: Integers
    keys: Floats
    nodes: Integers


@kernel
def _group(arcs: Arcs, flow: Integers, net: _Residual, backward: Integers) -> None:
    free = net.offsets.copy()
    for arc in range(len(flow)):
        tail = arcs.tail[arc]
        head = arcs.head[arc]
        there = free[tail]
        back = free[head]
        free[tail] += 1
        free[head] += 1
        net.head[there] = head
        net.cost[there] = arcs.cost[arc]
        net.twin[there] = back
        net.head[back] = tail
        net.cost[back] = -arcs.cost[arc]
        net.twin[back] = there
        net.room[there] = arcs.capacity[arc] - flow[arc]
        net.room[back] = flow[arc]
        net.excess[tail] -= flow[arc]
        net.excess[head] += flow[arc]
        backward[arc] = back


@step
def _nearest_shortage(net: _Residual, source: int, search: _Search) -> tuple[int, int]:
    """Dijkstra's search on reduced costs, which then moves the potentials. Returns the node, or -1, and the work."""
    distance = search.distance
    distance[source] = 0.0
    search.seen[0] = source
    size = heap_push(search.keys, search.nodes, 0, 0.0, source)
    seen = 1
    work = 0
    target = -1
    nearest = np.inf
    while size and search.keys[0] < nearest:
        so_far = search.keys[0]
        node = search.nodes[0]
        size = heap_pop(search.keys, search.nodes, size)
        if so_far > distance[node]:
            continue
        work += 20 + net.offsets[node + 1] - net.offsets[node]
        base = so_far + net.potential[node]
        for arc in range(np.uint32(net.offsets[node]), np.uint32(net.offsets[node + 1])):
            if net.room[arc] == 0:
                continue
            head = np.uint32(net.head[arc])
            total = max(so_far, base + net.cost[arc] - net.potential[head])
            if total < nearest and total < distance[head]:
                search.seen[seen] = head
                seen += distance[head] == np.inf
                distance[head] = total
                search.via[head] = arc
                if net.excess[head] < 0:
                    target = int(head)
                    nearest = total
                else:
                    size = heap_push(search.keys, search.nodes, size, total, int(head))
    for node in search.seen[:seen]:
        net.potential[node] += min(0.0, distance[node] - nearest)
        distance[node] = np.inf
    return target, work


@step
def _push(net: _Residual, via: Integers, source: int, target: int) -> None:
    amount = min(net.excess[source], -net.excess[target])
    node = target
    while node != source:
        amount = min(amount, net.room[via[node]])
        node = net.head[net.twin[via[node]]]
    node = target
    while node != source:
        net.room[via[node]] -= amount
        net.room[net.twin[via[node]]] += amount
        node = net.head[net.twin[via[node]]]
    net.excess[source] -= amount
    net.excess[target] += amount


@kernel
def _balance(net: _Residual, order: Integers, search: _Search, budget: int) -> int:
    """Send excess to shortages until the budget is spent. Returns the work, or -1 if some excess has no way out."""
    work = 0
    for source in order:
        while net.excess[source] > 0 and work < budget:
            target, spent = _nearest_shortage(net, source, search)
            if target < 0:
                return -1
            _push(net, search.via, source, target)
            work += spent
    return work


def cheapest_flow(arcs: Arcs, supply: Integers, potential: Floats, guess: Integers) -> Sliced[Integers]:
    """The flow on each arc. `potential` is updated, so that `cost + potential[tail] - potential[head]` proves it.

    Any `potential` and `guess` give the optimum, and good ones give it sooner.
    """
    nodes = len(supply)
    both = 2 * len(guess)
    reduced = arcs.cost + potential[arcs.tail] - potential[arcs.head]
    noise = 1e-12 * np.abs(arcs.cost[guess > 0]).max(initial=0.0) + 1e-9
    flow = np.where(reduced < -noise, arcs.capacity, np.where(reduced > noise, 0, guess))
    degree = np.bincount(arcs.tail, minlength=nodes) + np.bincount(arcs.head, minlength=nodes)
    head, room, twin = np.empty((3, both), np.int32)
    net = _Residual(np.append(0, degree.cumsum()), head, np.empty(both), room, twin, supply.copy(), potential)
    backward = np.empty(len(flow), np.int64)
    _group(arcs, flow, net, backward)
    via, seen = np.empty((2, nodes + 1), np.int32)
    search = _Search(np.full(nodes, np.inf), via, seen, np.empty(both + 2), np.empty(both + 2, np.int32))
    # In order of time, each trip would take the next one's best link and set off a long chain of corrections.
    order = np.random.default_rng(0).permutation(nodes)
    yield 10 * both
    while net.excess.any():
        work = _balance(net, order, search, SLICE)
        if work < 0:
            raise ArithmeticError("the supplies cannot be met")
        yield work
    return net.room[backward].astype(np.int64)
