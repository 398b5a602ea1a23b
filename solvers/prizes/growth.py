"""A rooted tree in the form that kernels change: a node is joined by its cheapest path, and branches are cut off."""

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..compiling import kernel, step
from ..paths import Graph, heap_pop, heap_push, nearest_sources
from .problem import SPILL, Problem, Tree, tree_graph

OUTSIDE = -1  # the parent of a node that is not in the tree. The root is its own.


class Ground(NamedTuple):
    graph: Graph  # by cost
    cost: Floats
    length: Floats
    prize: Floats
    toll: Floats
    required: Flags
    least_depth: Floats  # by node: the shortest way from the root
    reach: float
    budget: float


class Growth(NamedTuple):
    """By node."""

    parent: Integers
    edge: Integers  # to the parent
    depth: Floats  # at least its way from the root


class Scratch(NamedTuple):
    price: Floats  # by edge: the share of its cost that a path is steered by
    # By node.
    label: Floats
    walked: Floats
    onward: Integers
    onward_edge: Integers
    seen: Integers
    order: Integers  # the tree's nodes, each before its parent
    children: Integers
    worth: Floats  # of the branch that starts there, like the next two
    outlay: Floats
    is_needed: Flags
    # The heap.
    keys: Floats
    items: Integers


def ground_of(problem: Problem) -> Ground:
    least_depth = np.zeros(len(problem.prize))
    if problem.root is not None:
        least_depth = nearest_sources(problem.graph(problem.length), np.array([problem.root])).distance
    cost, length, prize, toll = (
        np.array(values, np.float64) for values in (problem.cost, problem.length, problem.prize, problem.toll)
    )
    reach = min(problem.reach * SPILL, float(np.finfo(np.float64).max))
    required = np.array(problem.required, np.bool_)
    return Ground(problem.graph(cost), cost, length, prize, toll, required, least_depth, reach, problem.budget * SPILL)


def new_scratch(ground: Ground) -> Scratch:
    nodes = len(ground.prize)
    room = nodes + len(ground.graph.heads) + 2
    onward, onward_edge, seen, order, children = np.zeros((5, nodes), np.int64)
    walked, worth, outlay = np.zeros((3, nodes))
    by_node = (np.full(nodes, np.inf), walked, onward, onward_edge, seen, order, children, worth, outlay)
    return Scratch(
        np.ones(len(ground.cost)), *by_node, np.zeros(nodes, np.bool_), np.empty(room), np.empty(room, np.int32)
    )


def growth_of(problem: Problem, tree: Tree) -> Growth:
    """Of any edges, the shortest ways from the root along them."""
    found = nearest_sources(tree_graph(problem, tree), np.array([tree.root]))
    parent = np.where(found.edge >= 0, found.previous, OUTSIDE).astype(np.int64)
    parent[tree.root] = tree.root
    return Growth(parent, np.append(tree.edges, -1).astype(np.int64)[found.edge], found.distance)


def tree_of(growth: Growth) -> Tree:
    is_root = growth.parent == np.arange(len(growth.parent))
    return Tree(int(is_root.argmax()), np.sort(growth.edge[(growth.parent != OUTSIDE) & ~is_root]))


@step
def copy_growth(source: Growth, target: Growth) -> None:
    for node in range(len(source.parent)):
        target.parent[node] = source.parent[node]
        target.edge[node] = source.edge[node]
        target.depth[node] = source.depth[node]


@step
def _search_for_tree(ground: Ground, growth: Growth, space: Scratch, start: int, haste: float) -> tuple[int, int]:
    """The first node of the tree from which `start` is in reach, or -1; and how many nodes were seen.

    A path goes on only where the shortest way from there to the root is still short enough, so the root ends it at the
    latest. `haste` is the cost that a unit of length is taken to have.
    """
    graph = ground.graph
    space.label[start] = space.walked[start] = 0.0
    space.seen[0] = start
    count = 1
    size = heap_push(space.keys, space.items, 0, 0.0, start)
    while size:
        label = space.keys[0]
        node = int(space.items[0])
        size = heap_pop(space.keys, space.items, size)
        if label > space.label[node]:
            continue
        if growth.parent[node] != OUTSIDE and growth.depth[node] + space.walked[node] <= ground.reach:
            return node, count
        for arc in range(graph.offsets[node], graph.offsets[node + 1]):
            other = graph.heads[arc]
            edge = graph.edges[arc]
            walked = space.walked[node] + ground.length[edge]
            outlay = graph.costs[arc] + ground.toll[node]
            is_built = growth.parent[node] == other or growth.parent[other] == node
            total = label + (0.0 if is_built else space.price[edge] * outlay) + haste * ground.length[edge]
            if total < space.label[other] and ground.least_depth[other] + walked <= ground.reach:
                if space.label[other] == np.inf:
                    space.seen[count] = other
                    count += 1
                space.label[other] = total
                space.walked[other] = walked
                space.onward[other] = node
                space.onward_edge[other] = edge
                size = heap_push(space.keys, space.items, size, total, int(other))
    return -1, count


@step
def join(ground: Ground, growth: Growth, space: Scratch, start: int, haste: float) -> int:
    """Bring a node into the tree, if it can be. Nodes on its path that lay too deep hang from it anew.

    Returns the number of nodes that the search saw.
    """
    node, count = _search_for_tree(ground, growth, space, start, haste)
    while node >= 0 and node != start:
        child = space.onward[node]
        growth.parent[child] = node
        growth.edge[child] = space.onward_edge[node]
        growth.depth[child] = growth.depth[node] + ground.length[growth.edge[child]]
        node = child
    for place in range(count):
        space.label[space.seen[place]] = np.inf
    return count


@step
def list_upwards(growth: Growth, space: Scratch) -> int:
    """Fill `space.order`, which ends with the root. Returns the number of nodes in the tree."""
    nodes = len(growth.parent)
    for node in range(nodes):
        space.children[node] = 0
    for node in range(nodes):
        if growth.parent[node] != OUTSIDE and growth.parent[node] != node:
            space.children[growth.parent[node]] += 1
    count = 0
    for leaf in range(nodes):
        node = leaf
        while growth.parent[node] != OUTSIDE and space.children[node] == 0:
            space.children[node] = -1
            space.order[count] = node
            count += 1
            node = growth.parent[node]
            space.children[node] -= 1
    return count


@step
def _weigh_branches(ground: Ground, growth: Growth, space: Scratch, count: int, rate: float) -> None:
    """Add up each branch, and cut off those whose prizes do not exceed `rate` times their cost."""
    for node in space.order[:count]:
        space.worth[node] = ground.prize[node]
        space.outlay[node] = ground.toll[node]
        space.is_needed[node] = ground.required[node]
    for node in space.order[: count - 1]:
        parent = growth.parent[node]
        space.outlay[node] += ground.cost[growth.edge[node]]
        if space.is_needed[node] or space.worth[node] > rate * space.outlay[node]:
            space.worth[parent] += space.worth[node]
            space.outlay[parent] += space.outlay[node]
            space.is_needed[parent] |= space.is_needed[node]
        else:
            growth.parent[node] = OUTSIDE


@step
def drop_loose(ground: Ground, growth: Growth, space: Scratch, count: int) -> int:
    """Take out all that hung from nodes which have left, and work out the depths. Returns the number that remain."""
    for place in range(count - 2, -1, -1):
        node = space.order[place]
        parent = growth.parent[node]
        if parent == OUTSIDE or growth.parent[parent] == OUTSIDE:
            growth.parent[node] = OUTSIDE
        else:
            growth.depth[node] = growth.depth[parent] + ground.length[growth.edge[node]]
    kept = 0
    for node in space.order[:count]:
        if growth.parent[node] != OUTSIDE:
            space.order[kept] = node
            kept += 1
    return kept


@step
def _poorest_branch(space: Scratch, count: int, excess: float) -> int:
    """The branch that gives up least for each unit of the excess that it saves, or -1."""
    poorest = -1
    least = np.inf
    for node in space.order[: count - 1]:
        if not space.is_needed[node] and space.outlay[node] > 0:
            loss = space.worth[node] / min(space.outlay[node], excess)
            if loss < least or (loss == least and space.outlay[node] > space.outlay[poorest]):
                poorest = node
                least = loss
    return poorest


@kernel
def prune(ground: Ground, growth: Growth, space: Scratch, rate: float, budget: float) -> tuple[float, float]:
    """Keep the branches that pay at this rate and fit in the budget. Returns the tree's cost and its prizes."""
    count = list_upwards(growth, space)
    root = space.order[count - 1]
    while True:
        _weigh_branches(ground, growth, space, count, rate)
        count = drop_loose(ground, growth, space, count)
        poorest = _poorest_branch(space, count, space.outlay[root] - budget) if space.outlay[root] > budget else -1
        if poorest < 0:
            return space.outlay[root], space.worth[root]
        growth.parent[poorest] = OUTSIDE
        count = drop_loose(ground, growth, space, count)


@kernel
def join_all(ground: Ground, growth: Growth, space: Scratch, nodes: Integers, haste: float) -> None:
    for node in nodes:
        join(ground, growth, space, node, haste)
