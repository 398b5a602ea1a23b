"""The problem as it is given, and the plain check of an answer."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..paths import Graph, graph_from_edges, nearest_sources

SPILL = 1 + 1e-9  # a sum that passes its limit by less is at it, but for rounding


@dataclass(frozen=True)
class Problem:
    """An undirected graph. The objective is the prizes missed, plus the tree's cost unless there is a budget."""

    tail: Integers
    head: Integers
    cost: Floats
    prize: Floats  # by node, like the next two
    toll: Floats  # what a node adds to the cost of a tree that holds it
    required: Flags  # all of them can be joined, within the reach
    length: Floats  # by edge
    root: int | None = None  # it is in the tree; without one, no node is required and there is no reach
    budget: float = math.inf
    reach: float = math.inf  # the longest way from the root along the tree

    def __post_init__(self) -> None:
        if self.root is None and (self.required.any() or math.isfinite(self.reach)):
            raise ValueError("Required nodes and a reach need a root.")

    @property
    def has_budget(self) -> bool:
        return math.isfinite(self.budget)

    def graph(self, costs: Floats) -> Graph:
        return graph_from_edges(len(self.prize), self.tail, self.head, costs, costs)


class Tree(NamedTuple):
    root: int  # the problem's, or any of its nodes
    edges: Integers


class Score(NamedTuple):
    objective: float
    feasible: bool
    cost: float
    missed: float  # the prizes outside the tree


def tree_nodes(problem: Problem, tree: Tree) -> Flags:
    held = np.arange(len(problem.prize)) == tree.root
    held[problem.tail[tree.edges]] = held[problem.head[tree.edges]] = True
    return held


def tree_graph(problem: Problem, tree: Tree) -> Graph:
    """The tree alone, by length. Its edges are places in `tree.edges`."""
    length = problem.length[tree.edges]
    return graph_from_edges(len(problem.prize), problem.tail[tree.edges], problem.head[tree.edges], length, length)


def evaluate(problem: Problem, tree: Tree) -> Score:
    """Price a tree from scratch, and check that it is one and keeps every rule."""
    held = tree_nodes(problem, tree)
    cost = float(problem.cost[tree.edges].sum() + problem.toll[held].sum())
    missed = float(problem.prize[~held].sum())
    farthest = nearest_sources(tree_graph(problem, tree), np.array([tree.root])).distance[held].max()
    is_tree = np.isfinite(farthest) and len(tree.edges) == held.sum() - 1 and problem.root in (None, tree.root)
    is_within = farthest <= problem.reach * SPILL and cost <= problem.budget * SPILL
    feasible = bool(is_tree and is_within and held[problem.required].all())
    return Score(missed if problem.has_budget else cost + missed, feasible, cost, missed)
