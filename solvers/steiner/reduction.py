"""Shrinking a problem without changing its optimum, and the way back to its own edges."""

from collections.abc import Callable

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..compiling import kernel
from ..paths import Graph
from .bottleneck import kruskal
from .descent import Halt
from .distance_tests import long_edges, non_branching, short_edges
from .instance import Instance, contract, needed_edges
from .problem import Problem, islands

_NONE = np.empty(0, np.int64)
_SD = 1
_BD3 = 2


@kernel
def _mark_parallel(graph: Graph, spare: Flags) -> None:
    arc_to = np.full(len(graph.offsets), -1, np.int32)
    for node in range(len(graph.offsets) - 1):
        for arc in range(graph.offsets[node], graph.offsets[node + 1]):
            head = graph.heads[arc]
            if head < node:
                continue
            if arc_to[head] < graph.offsets[node]:
                arc_to[head] = arc
            elif graph.costs[arc] < graph.costs[arc_to[head]]:
                spare[graph.edges[arc_to[head]]] = True
                arc_to[head] = arc
            else:
                spare[graph.edges[arc]] = True


@kernel
def _keep_apart(graph: Graph, marked: Flags) -> None:
    """Unmark nodes until no two marked ones are neighbours."""
    for node in range(len(marked)):
        if marked[node]:
            for arc in range(graph.offsets[node], graph.offsets[node + 1]):
                marked[graph.heads[arc]] = False


class Reduction:
    """A shrinking `instance`, whose optimum plus `fixed_cost` is always the problem's.

    Each edge of the instance has an origin: an edge of the problem, or beyond those a pair of earlier origins.
    Every test returns whether it changed anything.
    """

    instance: Instance

    def __init__(self, problem: Problem, halt: Halt = lambda: False) -> None:
        self.problem = problem
        self.fixed_cost = 0.0
        self.halt = halt
        self._ends = problem.tail.astype(np.int32), problem.head.astype(np.int32)
        self._terminal = np.zeros(problem.nodes, np.bool_)
        self._terminal[problem.terminals] = True
        island = islands(problem.nodes, *self._ends)
        if len(np.unique(island[problem.terminals])) > 1:
            raise ValueError("no path joins all the terminals")
        # Free edges are as good as taken; `restore` drops those that lead nowhere.
        near = np.isin(island[problem.tail], island[problem.terminals[:1]])
        self._fixed = [np.flatnonzero(near & (problem.cost == 0))]
        self._pairs = [np.empty((0, 2), np.int64)]
        self._origin = np.arange(len(near))
        self._origins = len(near)
        self._untested = np.full(len(near), _SD | _BD3, np.uint8)  # by edge: the tests not run near it since a change
        self._rebuild(*self._ends, problem.cost.astype(np.float64), self._terminal, self._fixed[0], near)

    @property
    def solved(self) -> bool:
        return not len(self.instance.cost)

    def _rebuild(
        self, tail: Integers, head: Integers, cost: Floats, terminal: Flags, merged: Integers, kept: Flags
    ) -> None:
        self.instance, edges = contract(tail, head, cost, terminal, merged, np.flatnonzero(kept))
        if self.instance.size.terminals < 2:
            self.instance, edges = contract(tail, head, cost, terminal, _NONE, _NONE)
        stirred = np.zeros(len(terminal), np.bool_)
        for gone in (merged, ~kept):
            stirred[tail[gone]] = stirred[head[gone]] = True
        self._untested[stirred[tail] | stirred[head]] = _SD | _BD3
        self._origin = self._origin[edges]
        self._untested = self._untested[edges]

    def _due(self, test: int) -> Integers:
        """The nodes near which the graph has changed since a test last ran."""
        due = self.instance.nodes_of(np.flatnonzero(self._untested & test))
        self._untested &= np.uint8((_SD | _BD3) ^ test)
        return np.flatnonzero(due)

    def delete(self, spare: Flags) -> bool:
        if spare.any():
            self._rebuild(*self.instance[:4], _NONE, ~spare)
        return bool(spare.any())

    def delete_with_islands(self, spare: Flags) -> bool:
        """Delete edges, and whatever that cuts off from the terminals."""
        instance = self.instance
        island = islands(len(instance.terminal), instance.tail[~spare], instance.head[~spare])
        return self.delete(spare | (island[instance.tail] != island[instance.terminal.argmax()]))

    def _take(self, edges: Integers) -> bool:
        if len(edges):
            instance = self.instance
            self._fixed.append(self._origin[edges])
            self.fixed_cost += instance.price(edges)
            self._rebuild(*instance[:3], instance.nodes_of(edges), edges, np.ones(len(instance.cost), np.bool_))
        return len(edges) > 0

    def _bypass(self, marked: Flags) -> bool:
        """Replace nodes of up to three edges by an edge for each pair of these."""
        if not marked.any():
            return False
        tail, head, cost, terminal, graph, _ = self.instance
        _keep_apart(graph, marked)
        first = graph.offsets[:-1][marked]
        degree = np.diff(graph.offsets)[marked]
        arcs: Integers = np.concatenate([first[degree > pair[1], None] + pair for pair in ((0, 1), (0, 2), (1, 2))])
        self._pairs.append(self._origin[graph.edges[arcs]])
        self._origin = np.concatenate([self._origin, self._origins + np.arange(len(arcs))])
        self._origins += len(arcs)
        self._untested = np.concatenate([self._untested, np.full(len(arcs), _SD | _BD3, np.uint8)])
        kept = np.concatenate([~marked[tail] & ~marked[head], np.ones(len(arcs), np.bool_)])
        tail = np.concatenate([tail, graph.heads[arcs[:, 0]]])
        head = np.concatenate([head, graph.heads[arcs[:, 1]]])
        self._rebuild(tail, head, np.concatenate([cost, graph.costs[arcs].sum(axis=1)]), terminal, _NONE, kept)
        return True

    def parallel(self) -> bool:
        spare = np.zeros(len(self.instance.cost), np.bool_)
        _mark_parallel(self.instance.graph, spare)
        return self.delete(spare)

    def ntd(self) -> bool:
        """NTD1 and NTD2: a node that is no terminal is never a leaf, so it is left out or only passed through."""
        return self._bypass((np.diff(self.instance.graph.offsets) <= 2) & ~self.instance.terminal)

    def td1(self) -> bool:
        """A terminal's only edge is in every tree. A whole row of terminals up a dead end goes at once."""
        tail, head, cost, terminal, _, _ = self.instance
        edges = np.flatnonzero(needed_edges(tail, head, terminal, np.arange(len(cost))))
        # Dead ends are peeled towards one terminal, best one that is on no dead end itself.
        root = np.zeros(len(terminal), np.bool_)
        core = edges[needed_edges(tail, head, root, edges)]
        rank = terminal.astype(np.int8)
        rank[np.concatenate([tail[core], head[core]])] *= 2
        root[rank.argmax()] = True
        return self._take(edges[~needed_edges(tail, head, root, edges)])

    def sd(self) -> bool:
        return self.delete(long_edges(self.instance, self._due(_SD), self.halt))

    def bd3(self) -> bool:
        return self._bypass(non_branching(self.instance, self._due(_BD3), self.halt))

    def nv_sl(self) -> bool:
        return self._take(short_edges(self.instance))

    def _open(self) -> bool:
        return not self.solved and not self.halt()

    def tidy(self) -> None:
        """The tests that look only at degrees, to a fixed point."""
        while self._open() and (self.parallel() | self.ntd() or self.td1()):
            pass

    def shrink(self, *, stronger: bool = True) -> None:
        """The paper's tests, and unless told otherwise NV and SL, until none of them changes anything."""
        tests = [self.sd, self.nv_sl, self.bd3] if stronger else [self.sd, self.bd3]
        self.tidy()
        changed = True
        while changed:
            # One sweep over the whole graph, then sweeps round its changes only.
            self._untested[:] = _SD | _BD3
            changed = False
            while self._sweep(tests):
                changed = True

    def _sweep(self, tests: list[Callable[[], bool]]) -> bool:
        changed = False
        for test in tests:
            if self._open() and test():
                changed = True
                self.tidy()
        return changed

    def restore(self, edges: Integers) -> Integers:
        """The problem's edges for a tree of the instance: a tree that costs at most `fixed_cost` more."""
        count = len(self.problem.cost)
        pairs = np.concatenate(self._pairs)
        used = np.zeros(count, np.bool_)
        origins = np.concatenate([*self._fixed, self._origin[edges]])
        while len(origins):
            used[origins[origins < count]] = True
            origins = np.unique(pairs[origins[origins >= count] - count])
        edges = np.flatnonzero(used)
        (tail, head) = self._ends
        edges = edges[kruskal(self.problem.nodes, tail[edges], head[edges], self.problem.cost[edges].astype(float))[1]]
        return edges[needed_edges(tail, head, self._terminal, edges)]
