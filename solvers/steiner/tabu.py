"""The default search: one window of the tree at a time is solved afresh, and elite trees are recombined."""

import numpy as np

from ..arrays import Integers
from ..search import Allowance, Clock, Found
from .ascent import ascend, construct_along
from .descent import Halt, descend
from .instance import ROUNDING, Instance
from .parts import edge_flags, overlay, window
from .trees import Tree, construct, span

_ROUND = 40_000  # edges searched between two meetings of the threads
_OVERHEAD = 300  # what an iteration costs however small it is, in edges
_SMALLEST = 60  # nodes in a window; sizes are drawn evenly on a logarithmic scale
_LARGEST = 6000
_PATIENCE = 40  # a walk ends when its windows have covered its tree so many times without a gain
_ELITE = 6  # trees kept for recombining
_CENTRES = 4  # nodes drawn for the middle of a window
# How a window's rival is made. The dual ascent often proves that there is none, which saves the descent.
_BY_ASCENT = 0.4
_BY_ASCENT_OR_AFRESH = 0.6
_NOISE = (0.05, 1.0)  # the range of the most by which a fresh tree's costs are raised
_TABU_SHARE = (0.05, 0.4)  # the range of the share of a tree's nodes that turn tabu
_TABU_PRICE = 1.5  # added to a tabu node's factor, which makes a detour round it pay
_TIE_NOISE = 0.2  # on all other nodes, so that the detours vary


def _perturbed(instance: Instance, rng: np.random.Generator) -> Instance:
    """Noise by node, unlike noise by edge, makes whole junctions attractive."""
    factor = 1.0 + rng.uniform(*_NOISE) * rng.random(len(instance.terminal))
    return instance.repriced(instance.cost * (factor[instance.tail] + factor[instance.head]))


def _settle(instance: Instance, changed: Instance, start: Tree, halt: Halt) -> Tree:
    """Descend a little under changed costs, then all the way under the true ones."""
    moved = descend(changed, span(changed, instance.nodes_of(start.edges)), halt, passes=2)
    return descend(instance, span(instance, instance.nodes_of(moved.edges)), halt)


def fresh_tree(instance: Instance, rng: np.random.Generator, halt: Halt) -> Tree:
    """A local optimum from shortest paths on perturbed costs."""
    noisy = _perturbed(instance, rng)
    return _settle(instance, noisy, construct(instance, rng.choice(instance.terminals), noisy.graph.costs), halt)


def recombine(instance: Instance, one: Integers, other: Integers, rng: np.random.Generator, halt: Halt) -> Integers:
    """A tree made from the nodes of two, and no dearer than either."""
    best = min(one, other, key=instance.price)
    part = overlay(instance, one, other)
    if len(part.edges):
        guided = construct_along(part.instance, ascend(part.instance, rng, halt))
        return min(part.whole(descend(part.instance, guided, halt).edges), best, key=instance.price)
    return best


def _challenge(instance: Instance, tree: Tree, rng: np.random.Generator, halt: Halt) -> Tree | None:
    """A rival to a tree, by one of three means. None if there can be no cheaper one."""
    means = rng.random()
    if means < _BY_ASCENT:
        ascent = ascend(instance, rng, halt)
        if ascent.bound >= tree.cost * (1 - ROUNDING):
            return None
        return descend(instance, construct_along(instance, ascent), halt)
    if means < _BY_ASCENT_OR_AFRESH:
        return fresh_tree(instance, rng, halt)
    # Some of the tree's own nodes turn tabu: dear enough to be dropped wherever there is another way.
    tabu = tree.nodes[rng.random(len(tree.nodes)) < rng.uniform(*_TABU_SHARE)]
    factor = 1.0 + _TIE_NOISE * rng.random(len(instance.terminal))
    factor[tabu] += _TABU_PRICE * ~instance.terminal[tabu]
    return _settle(
        instance, instance.repriced(instance.cost * (factor[instance.tail] + factor[instance.head])), tree, halt
    )


class TabuSearch:
    """One thread's walks. A walk improves one tree until it stalls; then the tree joins the elite."""

    def __init__(self, instance: Instance, start: Integers, rng: np.random.Generator, halt: Halt) -> None:
        self._instance = instance
        self._random = rng
        self._halt = halt
        self._tree = self._best = self._met = start
        self._elite: list[Integers] = []
        self._searched_at = np.zeros(len(instance.terminal), np.int64)
        self._iteration = self._idle = 0

    def best(self) -> Found:
        cost = self._instance.price(self._best)
        return Found((cost,), cost, self._best)

    def advance(self, allowance: Allowance, leader: Found) -> int:
        clock = Clock(allowance.seconds)
        began = self._iteration
        work = 0
        if leader.solution is not self._met and leader.solution is not self._best:
            self._meet(leader.solution)
        while True:
            work += _OVERHEAD + self._search_window(_ROUND - work)
            if self._idle > _PATIENCE * len(self._tree):
                self._restart()
            self._best = min(self._best, self._tree, key=self._instance.price)
            done = self._iteration - began
            if work >= _ROUND or done >= allowance.iterations or not clock.left or self._halt():
                return done

    def _recombine(self, one: Integers, other: Integers) -> Integers:
        return recombine(self._instance, one, other, self._random, self._halt)

    def _meet(self, leader: Integers) -> None:
        """Take up another thread's gains. After the first walk only the best tree does, to keep walks apart."""
        self._met = leader
        self._best = self._recombine(leader, self._best)
        if not self._elite:
            self._move_to(self._best)

    def _move_to(self, tree: Integers) -> None:
        cost = self._instance.price(tree)
        gain = self._instance.price(self._tree) - cost
        if gain > ROUNDING * cost:
            self._idle = 0
        self._tree = tree

    def _search_window(self, room: int) -> int:
        """One iteration. Returns how many edges it searched."""
        instance = self._instance
        rng = self._random
        self._iteration += 1
        # The middle of a recent window is tabu: of a few nodes of the tree, the one longest left alone is taken.
        centres = instance.tail[self._tree[rng.integers(len(self._tree), size=_CENTRES)]]
        centre = int(centres[self._searched_at[centres].argmin()])
        size = _SMALLEST * (_LARGEST / _SMALLEST) ** rng.random()
        part, nodes = window(instance, self._tree, centre, int(min(size, _SMALLEST + room / 2)))
        self._searched_at[nodes[: len(nodes) // 2]] = self._iteration
        self._idle += len(self._tree) - len(part.fixed)
        if np.count_nonzero(part.instance.terminal) > 1:
            tree = part.within(edge_flags(instance, self._tree))
            rival = _challenge(part.instance, tree, rng, self._halt)
            edges = tree.edges if rival is None else recombine(part.instance, rival.edges, tree.edges, rng, self._halt)
            self._move_to(part.whole(edges))
        return len(part.edges)

    def _restart(self) -> None:
        """Recombine with the elite, make the moves that are too long for any window, and start a new walk."""
        instance = self._instance
        tree = self._tree
        for other in self._elite:
            tree = self._recombine(tree, other)
        tree = descend(instance, span(instance, instance.nodes_of(tree)), self._halt).edges
        self._best = min(tree, self._best, key=self._instance.price)
        self._elite = sorted([self._tree, *self._elite], key=self._instance.price)[:_ELITE]
        self._tree = fresh_tree(self._instance, self._random, self._halt).edges
        self._idle = 0
