"""The graph that a search works on, and how smaller ones are cut from it."""

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..compiling import inlined, kernel
from ..paths import Graph
from .problem import Size

# Two costs that differ by less than this share are equal but for rounding.
ROUNDING = 1e-11


class Instance(NamedTuple):
    """A connected graph without loops."""

    tail: Integers
    head: Integers
    cost: Floats
    terminal: Flags  # by node
    graph: Graph
    twin: Integers  # by arc: the arc that runs the other way

    @property
    def size(self) -> Size:
        return Size(len(self.terminal), len(self.cost), int(self.terminal.sum()))

    @property
    def terminals(self) -> Integers:
        return self.terminal.nonzero()[0]

    def price(self, edges: Integers) -> float:
        return float(self.cost[edges].sum())

    def nodes_of(self, edges: Integers) -> Flags:
        held = self.terminal.copy()
        held[self.tail[edges]] = held[self.head[edges]] = True
        return held

    def repriced(self, cost: Floats) -> "Instance":
        return self._replace(cost=cost, graph=self.graph._replace(costs=cost[self.graph.edges]))


@inlined
def find(leader: Integers, node: int) -> int:
    """The head of a node's group in a union-find forest."""
    while leader[node] != node:
        leader[node] = leader[leader[node]]
        node = leader[node]
    return node


@kernel
def _sort_arcs(tail: Integers, head: Integers, cost: Floats, graph: Graph, twin: Integers) -> None:
    offsets = graph.offsets
    for edge in range(len(tail)):
        offsets[tail[edge]] += 1
        offsets[head[edge]] += 1
    for node in range(1, len(offsets)):
        offsets[node] += offsets[node - 1]
    for edge in range(len(tail)):
        offsets[tail[edge]] -= 1
        out = offsets[tail[edge]]
        offsets[head[edge]] -= 1
        back = offsets[head[edge]]
        graph.heads[out] = head[edge]
        graph.heads[back] = tail[edge]
        graph.costs[out] = graph.costs[back] = cost[edge]
        graph.edges[out] = graph.edges[back] = edge
        twin[out] = back
        twin[back] = out


def new_instance(tail: Integers, head: Integers, cost: Floats, terminal: Flags) -> Instance:
    # The search builds thousands of these a second, so arcs are placed by counting, not by sorting.
    heads, edges, twin = np.empty((3, 2 * len(tail)), np.int32)
    graph = Graph(np.zeros(len(terminal) + 1, np.int32), heads, np.empty(2 * len(tail)), edges)
    _sort_arcs(tail, head, cost, graph, twin)
    return Instance(tail, head, cost, terminal, graph, twin)


@kernel
def _renumber(
    tail: Integers, head: Integers, terminal: Flags, merged: Integers, kept: Integers, out: Integers
) -> Flags:
    """Fill `out` with the new ends of the kept edges, -1 for a loop. Returns which new nodes are terminals."""
    leader = np.empty(len(terminal), np.int32)
    number = np.full(len(terminal), -1, np.int32)
    holds_terminal = terminal.copy()
    now_terminal = np.zeros(len(terminal), np.bool_)
    for node in range(len(leader)):
        leader[node] = node
    for edge in merged:
        one = find(leader, tail[edge])
        other = find(leader, head[edge])
        leader[other] = one
        holds_terminal[one] |= holds_terminal[other]
    count = 0
    for place, edge in enumerate(kept):
        ends = find(leader, tail[edge]), find(leader, head[edge])
        for side in range(2):
            node = ends[side]
            if number[node] < 0 and ends[0] != ends[1]:
                number[node] = count
                now_terminal[count] = holds_terminal[node]
                count += 1
            out[side, place] = number[node] if ends[0] != ends[1] else -1
    return now_terminal[:count]


def contract(
    tail: Integers, head: Integers, cost: Floats, terminal: Flags, merged: Integers, kept: Integers
) -> tuple[Instance, Integers]:
    """Shrink the `merged` edges to points and keep only the `kept` ones. Also says which edge each one was."""
    ends = np.empty((2, len(kept)), np.int32)
    terminal = _renumber(tail, head, terminal, np.asarray(merged, np.int64), np.asarray(kept, np.int64), ends)
    proper = ends[0] >= 0
    kept = kept[proper]
    return new_instance(ends[0][proper], ends[1][proper], cost[kept], terminal), kept


@kernel
def needed_edges(tail: Integers, head: Integers, terminal: Flags, edges: Integers) -> Flags:
    """Which of these edges remain when leaves that are no terminals are taken off, again and again."""
    degree = np.full(len(terminal), 0, np.int32)
    last = np.full(len(terminal), 0, np.int32)
    needed = np.zeros(len(edges), np.bool_)
    for place, edge in enumerate(edges):
        needed[place] = True
        for node in (tail[edge], head[edge]):
            degree[node] += 1
            last[node] ^= place  # at a leaf, this leaves the one edge that remains
    for edge in edges:
        for node in (tail[edge], head[edge]):
            while degree[node] == 1 and not terminal[node]:
                place = last[node]
                needed[place] = False
                degree[node] = 0
                node = tail[edges[place]] if head[edges[place]] == node else head[edges[place]]
                degree[node] -= 1
                last[node] ^= place
    return needed
