"""The paper's tabu search, which activates or deactivates one node at a time and restarts at random.

A set of active nodes costs as much as its minimum spanning tree.
"""

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..compiling import kernel
from ..paths import Graph, Workspace, forget, new_workspace
from ..search import Allowance, Found, Stall
from .descent import Halt
from .instance import ROUNDING, Instance
from .trees import construct, prim, span

STALL = Stall(1000)
_RESTART_AFTER = 20
_TENURE = 7  # the paper gives none
_SLICE = 500_000  # nodes spanned between two looks at the stop request


@kernel
def _price_flips(graph: Graph, active: Flags, root: int, nodes: Integers, space: Workspace, costs: Floats) -> None:
    """The cost after flipping each node, left infinite where the active nodes would fall apart."""
    count = 0
    for flag in active:
        count += flag
    for index, node in enumerate(nodes):
        active[node] = not active[node]
        reached = prim(graph, active, root, space)
        if reached == count + (1 if active[node] else -1):
            costs[index] = 0.0
            for member in space.order[1:reached]:
                costs[index] += graph.costs[space.via[member]]
        forget(space, reached)
        active[node] = not active[node]


class PublishedSearch:
    def __init__(self, instance: Instance, random: np.random.Generator, halt: Halt) -> None:
        self._instance = instance
        self._random = random
        self._halt = halt
        self._space = new_workspace(instance.graph)
        self._iteration = 0
        self._best = self._restart()

    def best(self) -> Found:
        return self._best

    def _restart(self) -> Found:
        instance = self._instance
        tree = construct(instance, self._random.choice(instance.terminals), self._random.random(len(instance.twin)))
        self._active = instance.nodes_of(tree.edges)
        self._tabu_until = np.zeros(len(instance.terminal), np.int64)
        self._cost = self._least = tree.cost
        self._idle = 0
        return Found((tree.cost,), tree.cost, tree.edges)

    def _best_flip(self, allowed: Flags) -> tuple[float, int]:
        nodes = self._random.permutation(np.flatnonzero(allowed))
        root = int(self._instance.terminal.argmax())
        costs = np.full(len(nodes), np.inf)
        batch = 1 + _SLICE // int(self._active.sum())
        for start in range(0, len(nodes), batch):
            if self._halt():
                break
            some = slice(start, start + batch)
            _price_flips(self._instance.graph, self._active, root, nodes[some], self._space, costs[some])
        aspiring = costs < self._best.objective * (1 - ROUNDING)
        costs[(self._tabu_until[nodes] > self._iteration) & ~aspiring] = np.inf
        return (costs.min(), nodes[costs.argmin()]) if len(nodes) else (np.inf, -1)

    def advance(self, allowance: Allowance, leader: Found) -> int:
        instance = self._instance
        active = self._active
        self._iteration += 1
        cost, node = self._best_flip(active & ~instance.terminal)
        if cost >= self._cost:
            beside = instance.nodes_of(np.flatnonzero(active[instance.tail] | active[instance.head]))
            cost, node = min((cost, node), self._best_flip(beside & ~active))
        if np.isfinite(cost):
            active[node] = not active[node]
            self._cost = cost
            self._tabu_until[node] = self._iteration + _TENURE + 1
        self._idle = 0 if cost < self._least * (1 - ROUNDING) else self._idle + 1
        self._least = min(self._least, cost)
        tree = span(instance, active)
        found = [self._best, Found((tree.cost,), tree.cost, tree.edges)]
        if self._idle >= _RESTART_AFTER:
            found.append(self._restart())
        self._best = min(found, key=lambda one: one.rank)
        return 1
