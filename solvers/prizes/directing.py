"""The problem from one root, as a directed Steiner problem on which bounds and proofs work.

Each prize gets a terminal of its own. It is entered for nothing from its node, or from the root for the prize.
"""

import math

import numpy as np
from scipy import sparse

from ..arrays import Flags, Floats, Integers
from ..paths import nearest_sources
from ..steiner.ascent import Directed
from ..steiner.instance import new_instance
from ..steiner.proof import SideRules
from .growth import Ground, growth_of, tree_of
from .problem import Problem, Tree


class Rooted:
    """The trees that hold `root` and no `barred` node."""

    def __init__(self, problem: Problem, ground: Ground, root: int, barred: Flags) -> None:
        self.root = root
        self._problem = problem
        self._ground = ground
        nodes = len(problem.prize)
        needed = problem.required | (np.arange(nodes) == root)
        self.optional = np.flatnonzero((problem.prize > 0) & ~needed & ~barred)
        self._lost = float(problem.prize[barred].sum())
        ends = nodes + np.arange(len(self.optional))
        tail = np.concatenate([problem.tail, self.optional, np.full(len(ends), root)]).astype(np.int32)
        head = np.concatenate([problem.head, ends, ends]).astype(np.int32)
        instance = new_instance(tail, head, np.zeros(len(tail)), np.append(needed, np.ones(len(ends), np.bool_)))
        self._plain = Directed(instance.graph, instance.twin, instance.terminal, root)
        edges = instance.graph.edges
        heads = instance.graph.heads
        padding = np.zeros(2 * len(ends))
        self._outlay = np.append(ground.cost, padding)[edges] + np.append(ground.toll, padding)[heads]
        self._length = np.append(ground.length, padding)[edges]
        self._forgone = np.concatenate([np.zeros(len(tail) - len(ends)), problem.prize[self.optional]])[edges]
        tails = self._plain.tails
        is_near = np.append(ground.least_depth, padding)[tails] + self._length <= ground.reach
        is_barred = np.append(barred, padding > 0)
        self.is_open = (tails < nodes) & (tails != heads) & (is_near | (heads >= nodes)) & ~is_barred[heads]

    def directed(self, rate: float) -> Directed:
        """Its trees cost the prizes missed plus `rate` times the cost, less `constant`."""
        costs = np.where(self.is_open, self._forgone + rate * self._outlay, np.inf)
        return self._plain._replace(graph=self._plain.graph._replace(costs=costs))

    def constant(self, rate: float) -> float:
        return self._lost + rate * float(self._problem.toll[self.root])

    def by_edge(self, values: Floats) -> Floats:
        """For each of the problem's edges, the sum of a value over its two arcs."""
        return np.bincount(self._plain.graph.edges, values)[: len(self._problem.cost)]

    def wanted(self, used: Floats) -> Integers:
        """The nodes to join, nearest first, where `used` says by arc how fully a relaxation takes it."""
        totals = np.bincount(self._plain.graph.edges, used)
        is_skipped = totals[len(totals) - len(self.optional) :] > 0.5
        nodes = np.append(self.optional[~is_skipped], np.flatnonzero(self._problem.required))
        distance = nearest_sources(self._ground.graph, np.array([self.root])).distance
        return nodes[np.argsort(distance[nodes], kind="stable")]

    def tree(self, arcs: Integers) -> Tree:
        edges = self._plain.graph.edges[arcs]
        return tree_of(growth_of(self._problem, Tree(self.root, edges[edges < len(self._problem.cost)])))

    def side_rules(self) -> SideRules | None:
        """The budget, and for a reach a column for each node's depth, which grows along every arc in use."""
        problem = self._problem
        arcs = len(self._outlay)
        nodes = len(problem.prize) if math.isfinite(problem.reach) else 0
        rows = []
        most = []
        if problem.has_budget:
            unit = self._outlay.max(initial=0.0) or 1.0
            rows.append(sparse.csr_array(np.append(self._outlay / unit, np.zeros(nodes))[None]))
            most.append(np.array([problem.budget - problem.toll[self.root]]) / unit)
        least = np.minimum(self._ground.least_depth[:nodes] / problem.reach, 1.0)
        if nodes:
            real = np.flatnonzero(self.is_open & (self._plain.graph.heads < nodes))
            tails = self._plain.tails[real]
            heads = self._plain.graph.heads[real]
            slack = 1 - least[heads]
            values = np.concatenate(
                [slack + self._length[real] / problem.reach, *np.outer([1, -1], np.ones(len(real)))]
            )
            places = (np.tile(np.arange(len(real)), 3), np.concatenate([real, arcs + tails, arcs + heads]))
            rows.append(sparse.csr_array((values, places), (len(real), arcs + nodes)))
            most.append(slack)
        return SideRules(sparse.vstack(rows), np.concatenate(most), least, np.ones(nodes)) if rows else None
