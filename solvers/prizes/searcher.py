"""One thread's search: walks that cool, each from the best tree or from a new one."""

import math
from collections.abc import Iterator

import numpy as np

from ..arrays import Floats, Integers
from ..chance import random_state
from ..search import Allowance, Found
from .growth import Ground, Growth, growth_of, join_all, new_scratch, prune, tree_of
from .problem import SPILL, Problem, Tree, evaluate, tree_nodes
from .walk import Temper, new_walk, wander

_STEPS = 6  # in which a walk cools
_HEAT = (0.15, 0.005)  # from and to, as shares of the mean cost of a stop
_MOVES = 4  # for each stop, in the first walk
_GROWTH = 1.3  # of a walk's length over the last
_LONGEST = 30  # times the first
_NEW_START = 3  # every so many walks


def standing(problem: Problem, tree: Tree) -> Found:
    """Of two trees that collect as much within a budget, the cheaper is the better."""
    score = evaluate(problem, tree)
    excess = max(0.0, score.cost - problem.budget * SPILL)
    is_broken = not score.feasible and not excess
    return Found((float(is_broken), excess, score.objective, score.cost), score.objective, tree)


def reachable_stops(ground: Ground) -> Integers:
    return np.flatnonzero(((ground.prize > 0) | ground.required) & (ground.least_depth <= ground.reach))


class Builder:
    """Makes whole trees that keep the rules."""

    def __init__(self, problem: Problem, ground: Ground) -> None:
        self.problem = problem
        self.ground = ground
        self.space = new_scratch(ground)
        self.stops = reachable_stops(ground)
        self.haste = problem.cost.sum() / (problem.length.sum() or 1.0) if math.isfinite(problem.reach) else 0.0

    def pruned(self, growth: Growth, budget: float = math.inf) -> Tree:
        prune(self.ground, growth, self.space, float(not self.problem.has_budget), min(budget, self.ground.budget))
        return tree_of(growth)

    def tree(self, root: int, wanted: Integers, price: Floats | float = 1.0, haste: float = 0.0) -> Tree:
        """Join these nodes in turn, by paths that `price` steers, and prune."""
        growth = growth_of(self.problem, Tree(root, np.empty(0, np.int64)))
        self.space.price[:] = price
        join_all(self.ground, growth, self.space, wanted.astype(np.int64), haste * self.haste)
        self.space.price[:] = 1.0
        return self.pruned(growth)


class Searcher:
    """An iteration is a window that is rebuilt."""

    def __init__(self, problem: Problem, ground: Ground, start: Tree, seed: int, stream: int) -> None:
        self._problem = problem
        self._builder = Builder(problem, ground)
        self._dice = np.random.default_rng([seed, stream])
        self._state = random_state(seed, stream)
        self._moves = 0
        self._best = self._leader = standing(problem, start)
        self._slices = self._walks(stream)

    def best(self) -> Found:
        return self._best

    def advance(self, allowance: Allowance, leader: Found) -> int:
        self._leader = leader
        self._moves = allowance.iterations
        return max(1, next(self._slices))

    def _new_tree(self) -> Tree:
        stops = self._builder.stops
        root = self._problem.root
        if root is None:
            prizes = self._problem.prize[stops]
            root = int(self._dice.choice(stops, p=prizes / prizes.sum()))
        return self._builder.tree(root, self._dice.permutation(stops), haste=self._dice.uniform() ** 2)

    def _leading_tree(self) -> Tree:
        """Where any node may be the root, another one is, so that the old root can be dropped."""
        tree: Tree = min(self._best, self._leader, key=lambda found: found.rank).solution
        held = np.flatnonzero(tree_nodes(self._problem, tree) & (self._problem.prize > 0))
        return tree._replace(root=int(self._dice.choice(held))) if self._problem.root is None and len(held) else tree

    def _tempers(self) -> list[Temper]:
        problem = self._problem
        stops = self._builder.stops
        score = evaluate(problem, self._leader.solution)
        held = max(1, tree_nodes(problem, self._leader.solution)[stops].sum())
        rate = 1.0
        if problem.has_budget:
            worth = problem.prize.sum() - score.missed
            rate = self._dice.uniform(0.05, 0.6) * (worth or 1.0) / (problem.budget or 1.0)
        heats = rate * score.cost / held * np.geomspace(*_HEAT, _STEPS) * self._dice.choice([0.3, 1.0, 3.0])
        return [Temper(float(heat), float(rate), float(self._builder.haste)) for heat in heats]

    def _walk(self, start: Tree, moves: float) -> Iterator[int]:
        builder = self._builder
        walk = new_walk(builder.ground, growth_of(self._problem, start), builder.space, builder.stops, self._state)
        for temper in self._tempers():
            left = int(moves / _STEPS) + 1
            while left:
                made = wander(builder.ground, walk, temper, min(left, self._moves))
                left -= made
                found = standing(self._problem, tree_of(walk.best))
                self._best = min(self._best, found, key=lambda found: found.rank)
                yield made

    def _walks(self, count: int) -> Iterator[int]:
        length = 1.0
        while True:
            count += 1
            start = self._new_tree() if count % _NEW_START == 0 else self._leading_tree()
            yield from self._walk(start, length * _MOVES * (len(self._builder.stops) + 20))
            length = min(_GROWTH * length, _LONGEST)
