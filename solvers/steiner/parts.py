"""Small problems cut from a large one by holding most of a tree fixed."""

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Integers
from ..compiling import kernel
from ..paths import Graph
from .instance import Instance, contract, needed_edges
from .trees import Tree, span


class Part(NamedTuple):
    """Each piece of the fixed forest is one terminal of the instance."""

    instance: Instance
    edges: Integers  # what the instance's edges are in the whole
    fixed: Integers

    def within(self, in_tree: Flags) -> Tree:
        """A tree of the whole, given by edge, as a tree of the part."""
        return span(self.instance, self.instance.nodes_of(in_tree[self.edges].nonzero()[0]))

    def whole(self, edges: Integers) -> Integers:
        return np.concatenate([self.fixed, self.edges[edges]])


def edge_flags(instance: Instance, edges: Integers) -> Flags:
    flags = np.zeros(len(instance.cost), np.bool_)
    flags[edges] = True
    return flags


def _part(instance: Instance, kept: Integers, free: Integers) -> Part:
    """Fix the `kept` edges, but for those that lead only to what is free."""
    needed = needed_edges(instance.tail, instance.head, instance.terminal, kept)
    fixed = kept[needed]
    return Part(*contract(*instance[:4], fixed, np.concatenate([free, kept[~needed]])), fixed)


@kernel
def _ball(graph: Graph, centre: int, held: Flags, nodes: Integers, free: Flags) -> int:
    """Fill `nodes` breadth first, and mark their edges to each other and to held nodes. Returns their number."""
    inside = np.zeros(len(held), np.bool_)
    nodes[0] = centre
    inside[centre] = True
    count = 1
    done = 0
    while done < count:
        for arc in range(graph.offsets[nodes[done]], graph.offsets[nodes[done] + 1]):
            head = graph.heads[arc]
            if not inside[head] and count < len(nodes):
                nodes[count] = head
                inside[head] = True
                count += 1
            free[graph.edges[arc]] = inside[head] or held[head]
        done += 1
    return count


def window(instance: Instance, tree: Integers, centre: int, size: int) -> tuple[Part, Integers]:
    """Free all edges at the `size` nodes round a node of the tree. Also gives those nodes, nearest first."""
    nodes = np.empty(size, np.int32)
    free = np.zeros(len(instance.cost), np.bool_)
    count = _ball(instance.graph, centre, instance.nodes_of(tree), nodes, free)
    return _part(instance, tree[~free[tree]], free.nonzero()[0]), nodes[:count]


def overlay(instance: Instance, one: Integers, other: Integers) -> Part:
    """Fix what two trees share, and free all other edges among their nodes."""
    shared = one[edge_flags(instance, other)[one]]
    held = instance.nodes_of(one) | instance.nodes_of(other)
    free = held[instance.tail] & held[instance.head]
    free[shared] = False
    return _part(instance, shared, free.nonzero()[0])
