"""Local search: vertex insertion and the key moves, until neither helps."""

from collections.abc import Callable

import numpy as np

from ..arrays import Floats, Integers
from ..compiling import kernel, step
from ..paths import Graph
from .bottleneck import Merges, bottleneck, kruskal
from .instance import ROUNDING, Instance
from .key_moves import exchange_key_paths
from .trees import Tree, span

Halt = Callable[[], bool]

_MOST_NEIGHBOURS = 24


@step
def _insertion_gain(merges: Merges, places: Integers, costs: Floats, count: int) -> float:
    """What a spanning tree saves by a new node with these edges to it.

    Taken cheapest first, each further edge replaces the least bottleneck between its end and the earlier ends.
    """
    gain = -costs[0]
    for later in range(1, count):
        replaced = np.inf
        for earlier in range(later):
            replaced = min(replaced, bottleneck(merges, places[earlier], places[later]))
        gain += max(0.0, replaced - costs[later])
    return gain


@kernel
def _insertion_gains(graph: Graph, place: Integers, merges: Merges, gains: Floats) -> None:
    places = np.empty(_MOST_NEIGHBOURS, np.int32)
    costs = np.empty(_MOST_NEIGHBOURS)
    for node in range(len(place)):
        count = 0
        for arc in range(graph.offsets[node], graph.offsets[node + 1] if place[node] < 0 else 0):
            if place[graph.heads[arc]] >= 0 and count < _MOST_NEIGHBOURS:
                slot = count
                while slot and costs[slot - 1] > graph.costs[arc]:
                    places[slot] = places[slot - 1]
                    costs[slot] = costs[slot - 1]
                    slot -= 1
                places[slot] = place[graph.heads[arc]]
                costs[slot] = graph.costs[arc]
                count += 1
        if count > 2:  # with two edges it would be a key-path exchange
            gains[node] = _insertion_gain(merges, places, costs, count)


def insert_vertices(instance: Instance, tree: Tree) -> Tree:
    """Add the nodes that each make the spanning tree cheaper; fewer of them if together they do not."""
    places = np.arange(len(tree.nodes), dtype=np.int32)
    place = np.full(len(instance.terminal), -1, np.int32)
    gains = np.zeros(len(instance.terminal))
    place[tree.nodes] = places
    merges, _ = kruskal(len(places), places[1:], tree.parent[1:], instance.cost[tree.edge[1:]])
    _insertion_gains(instance.graph, place, merges, gains)
    gainful = (gains > ROUNDING * tree.cost).nonzero()[0]
    gainful = gainful[np.argsort(-gains[gainful], kind="stable")]
    while len(gainful):
        chosen = place >= 0
        chosen[gainful] = True
        if (larger := span(instance, chosen)).cost < tree.cost:
            return larger
        gainful = gainful[: len(gainful) // 2]
    return tree


def descend(instance: Instance, tree: Tree, halt: Halt = lambda: False, passes: int = 100) -> Tree:
    for _ in range(passes):
        if halt():
            break
        chosen = exchange_key_paths(instance, tree)
        better = insert_vertices(instance, tree if chosen is None else span(instance, chosen))
        if better.cost >= tree.cost:
            break
        tree = better
    return tree
