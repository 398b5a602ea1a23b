"""The dearest edge on the path between two nodes of a minimum spanning tree, in logarithmic time."""

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..compiling import kernel, step


class Merges(NamedTuple):
    """Kruskal's union-find forest, balanced but never compressed, so that costs rise towards its root."""

    above: Integers
    cost: Floats  # of the edge that put a node under another; infinite at a root


@kernel
def _merge(one: Integers, other: Integers, cost: Floats, order: Integers, merges: Merges, used: Flags) -> None:
    members = np.full(len(merges.above), 1, np.int32)
    for edge in order:
        small = one[edge]
        large = other[edge]
        while merges.above[small] >= 0:
            small = merges.above[small]
        while merges.above[large] >= 0:
            large = merges.above[large]
        if small != large:
            if members[small] > members[large]:
                small, large = large, small
            merges.above[small] = large
            merges.cost[small] = cost[edge]
            used[edge] = True
            members[large] += members[small]


def kruskal(nodes: int, one: Integers, other: Integers, cost: Floats) -> tuple[Merges, Flags]:
    """The merges of a minimum spanning forest, and which edges it uses."""
    merges = Merges(np.full(nodes, -1, np.int32), np.full(nodes, np.inf))
    used = np.zeros(len(cost), np.bool_)
    _merge(one, other, cost, cost.argsort(kind="stable"), merges, used)
    return merges, used


@step
def bottleneck(merges: Merges, one: int, other: int) -> float:
    """Both nodes must be in one tree."""
    dearest = 0.0
    while one != other:
        if merges.cost[one] > merges.cost[other]:
            one, other = other, one
        # Among equal costs one side may climb past the meeting point, but only along edges of that cost.
        dearest = merges.cost[one]
        one = merges.above[one]
    return dearest
