"""The problem as it is given, and the plain check of an answer."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ..arrays import Floats, Integers


@dataclass(frozen=True)
class Problem:
    """An undirected graph with costs of 0 or more. Loops, parallel edges and repeated terminals are allowed."""

    nodes: int
    tail: Integers
    head: Integers
    cost: Floats
    terminals: Integers


class Size(NamedTuple):
    nodes: int
    edges: int
    terminals: int


class Score(NamedTuple):
    cost: float
    feasible: bool  # the edges are one tree, and it holds every terminal

    @property
    def objective(self) -> float:
        return self.cost


def islands(nodes: int, tail: Integers, head: Integers) -> Integers:
    """A label for each node, equal where these edges join them."""
    links = sparse.coo_array((np.ones(len(tail), np.bool_), (tail, head)), shape=(nodes, nodes))
    return csgraph.connected_components(links, directed=False)[1]


def terminals_joined(problem: Problem) -> bool:
    return len(np.unique(islands(problem.nodes, problem.tail, problem.head)[problem.terminals])) <= 1


def evaluate(problem: Problem, edges: Integers) -> Score:
    """Price some edges from scratch, and check that they are a tree."""
    tail = problem.tail[edges]
    head = problem.head[edges]
    held = np.unique(np.concatenate([tail, head, problem.terminals]))
    pieces = len(np.unique(islands(problem.nodes, tail, head)[held]))
    return Score(float(problem.cost[edges].sum()), pieces <= 1 and len(edges) == len(held) - pieces)
