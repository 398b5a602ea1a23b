"""The reductions that compare an edge, or a node's three edges, with other ways round: SD, BD3, NV and SL.

The special distance B(u, v) is the least, over all paths, of the longest stretch between terminals on the path.
Each test uses an upper limit on it, so it may miss a reduction but never makes a wrong one.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..compiling import kernel, step
from ..paths import Graph, Nearest, heap_pop, heap_push, nearest_sources
from .bottleneck import Merges, bottleneck, kruskal
from .descent import Halt
from .instance import Instance

_SLICE = 10_000  # nodes between two looks at the stop request


class Districts(NamedTuple):
    """Each node's nearest terminal, and the cheapest tree that joins the terminals through their districts."""

    near: Nearest
    link: Floats  # by edge: the way from terminal to terminal through it; infinite within a district
    merges: Merges
    used: Flags  # by edge: on that tree, or on a node's way to its terminal


class _Probe(NamedTuple):
    longest: Floats  # by node: the longest stretch on the way there
    stretch: Floats  # by node: the length since the last terminal
    seen: Integers
    keys: Floats
    items: Integers
    effort: int  # arcs that one probe may look at


def districts(instance: Instance) -> Districts:
    terminals = instance.terminals
    near = nearest_sources(instance.graph, terminals)
    one = near.source[instance.tail]
    other = near.source[instance.head]
    link = np.where(one != other, near.distance[instance.tail] + instance.cost + near.distance[instance.head], np.inf)
    borders = np.flatnonzero(one != other)
    merges, spanning = kruskal(len(terminals), one[borders], other[borders], link[borders])
    used = np.zeros(len(link), np.bool_)
    used[borders[spanning]] = used[near.edge[near.edge >= 0]] = True
    return Districts(near, link, merges, used)


@step
def _through_terminals(near: Nearest, merges: Merges, one: int, other: int) -> float:
    return max(near.distance[one], near.distance[other], bottleneck(merges, near.source[one], near.source[other]))


@step
def _probe(graph: Graph, terminal: Flags, source: int, limit: float, probe: _Probe, seen: int) -> int:
    """Forget the `seen` nodes of the last probe, and find special distances up to `limit` round a node."""
    longest = probe.longest
    keys = probe.keys
    items = probe.items
    for node in probe.seen[:seen]:
        longest[node] = np.inf
    longest[source] = 0.0
    probe.stretch[source] = 0.0
    probe.seen[0] = source
    size = heap_push(keys, items, 0, 0.0, source)
    seen = 1
    effort = probe.effort
    while size and effort > 0:
        so_far = keys[0]
        node = np.uint32(items[0])
        size = heap_pop(keys, items, size)
        if so_far > longest[node]:
            continue
        start = graph.offsets[node]
        for arc in range(np.uint32(start), np.uint32(min(graph.offsets[node + 1], start + effort))):
            head = np.uint32(graph.heads[arc])
            stretch = probe.stretch[node] + graph.costs[arc]
            total = max(so_far, stretch)
            if total < longest[head] and total <= limit:
                probe.seen[seen] = head
                seen += longest[head] == np.inf
                longest[head] = total
                probe.stretch[head] = 0.0 if terminal[head] else stretch
                size = heap_push(keys, items, size, total, int(head))
        effort -= graph.offsets[node + 1] - start
    return seen


@kernel
def _mark_long_edges(
    graph: Graph, terminal: Flags, areas: Districts, probe: _Probe, nodes: Integers, out: Flags
) -> None:
    seen = 0
    for node in nodes:
        dearest = 0.0
        for arc in range(graph.offsets[node], graph.offsets[node + 1]):
            edge = graph.edges[arc]
            around = _through_terminals(areas.near, areas.merges, node, graph.heads[arc])
            # A tie is enough where the way round cannot be this edge, nor go at the same time.
            out[edge] |= around < graph.costs[arc] or (around == graph.costs[arc] and not areas.used[edge])
            dearest = dearest if out[edge] else max(dearest, graph.costs[arc])
        seen = _probe(graph, terminal, int(node), dearest, probe, seen)
        for arc in range(graph.offsets[node], graph.offsets[node + 1]):
            out[graph.edges[arc]] |= probe.longest[graph.heads[arc]] < graph.costs[arc]


@kernel
def _mark_non_branching(
    graph: Graph, terminal: Flags, areas: Districts, probe: _Probe, nodes: Integers, out: Flags
) -> None:
    seen = 0
    apart = np.empty(3)
    for node in nodes:
        first = graph.offsets[node]
        star = graph.costs[first] + graph.costs[first + 1] + graph.costs[first + 2]
        for side in range(3):
            one = graph.heads[first + side]
            other = graph.heads[first + (side + 1) % 3]
            through_node = graph.costs[first + side] + graph.costs[first + (side + 1) % 3]
            apart[side] = min(through_node, _through_terminals(areas.near, areas.merges, one, other))
            seen = _probe(graph, terminal, int(one), apart[side], probe, seen)
            apart[side] = min(apart[side], probe.longest[other])
        out[node] = min(apart[0] + apart[1], apart[1] + apart[2], apart[2] + apart[0]) <= star


def _new_probe(instance: Instance) -> _Probe:
    nodes = len(instance.terminal)
    effort = min(max(100, 1_000_000 // nodes), 2000)
    heap = np.empty(effort + 2), np.empty(effort + 2, np.int32)
    return _Probe(np.full(nodes, np.inf), np.empty(nodes), np.empty(effort + 2, np.int32), *heap, effort)


def long_edges(instance: Instance, nodes: Integers, halt: Halt) -> Flags:
    """SD: the edges at these nodes that cost more than the special distance between their ends."""
    long = np.zeros(len(instance.cost), np.bool_)
    areas = districts(instance)
    for start in range(0, len(nodes), _SLICE):
        if not halt():
            some = nodes[start : start + _SLICE].astype(np.int32)
            _mark_long_edges(instance.graph, instance.terminal, areas, _new_probe(instance), some, long)
    return long


def non_branching(instance: Instance, nodes: Integers, halt: Halt) -> Flags:
    """BD3: those of these nodes that have three edges, of which a cheapest tree needs at most two."""
    passing = np.zeros(len(instance.terminal), np.bool_)
    areas = districts(instance)
    nodes = nodes[(np.diff(instance.graph.offsets)[nodes] == 3) & ~instance.terminal[nodes]]
    for start in range(0, len(nodes), _SLICE):
        if not halt():
            some = nodes[start : start + _SLICE]
            _mark_non_branching(instance.graph, instance.terminal, areas, _new_probe(instance), some, passing)
    return passing


def _two_cheapest(groups: Integers, edges: Integers, cost: Floats) -> tuple[Integers, Floats]:
    """For groups 0, 1, … of edges, none empty: the cheapest edge, and the cost of the next."""
    order = np.lexsort((cost[edges], groups))
    groups = np.append(groups[order], -1)
    edges = edges[order]
    first = np.flatnonzero(np.diff(groups[:-1], prepend=-1))
    return edges[first], np.where(groups[first + 1] == groups[first], np.append(cost[edges], 0)[first + 1], np.inf)


def short_edges(instance: Instance) -> Integers:
    """NV and SL: edges that some cheapest tree uses.

    It is the cheapest edge out of a terminal (NV) or its district (SL), when the next cheapest costs as much as
    the whole way through the first to another terminal.
    """
    areas = districts(instance)
    cost = instance.cost
    ends = np.concatenate([instance.tail, instance.head])
    edges = np.tile(np.arange(len(cost)), 2)
    district = areas.near.source[ends]
    link = areas.link[edges]
    border = np.isfinite(link)
    at_terminal = instance.terminal[ends]
    to_neighbour = np.full(district.max() + 1, np.inf)
    np.minimum.at(to_neighbour, district[border], link[border])
    own, next_own = _two_cheapest(district[at_terminal], edges[at_terminal], cost)
    out, next_out = _two_cheapest(district[border], edges[border], cost)
    nearest_vertex = (next_own > to_neighbour) | (next_own >= areas.link[own])
    sure = np.flatnonzero(nearest_vertex | (next_out >= areas.link[out]))
    found = np.where(nearest_vertex, own, out)[sure]
    # Contracting an edge changes the districts at both its ends, whose own tests must then wait.
    changed: set[int] = set()
    taken = []
    for home, edge, *sides in zip(sure.tolist(), found.tolist(), *district.reshape(2, -1)[:, found].tolist()):
        if home not in changed:
            changed.update(sides)
            taken.append(edge)
    return np.array(taken, np.int64)
