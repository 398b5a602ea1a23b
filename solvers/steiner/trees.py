"""Building trees: along shortest paths, or as the cheapest that spans some nodes."""

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..compiling import kernel, step
from ..paths import Graph, Workspace, heap_pop, heap_push, new_workspace
from .instance import Instance


class Tree(NamedTuple):
    """Listed depth first from a terminal, so the subtree at place p is the places p to p + size[p] - 1."""

    nodes: Integers
    parent: Integers  # a place
    size: Integers
    edge: Integers  # to the parent
    cost: float

    @property
    def edges(self) -> Integers:
        return self.edge[1:].astype(np.int64)


@kernel
def _join_nearest(graph: Graph, terminal: Flags, root: int, left: int, space: Workspace, chosen: Flags) -> None:
    """Join the nearest terminal again and again. One Dijkstra search goes on, with each new path as sources."""
    distance = space.distance
    keys = space.heap_keys
    items = space.heap_nodes
    distance[root] = 0.0
    chosen[root] = True
    size = heap_push(keys, items, 0, 0.0, root)
    while size and left:
        so_far = keys[0]
        node = items[0]
        size = heap_pop(keys, items, size)
        if so_far > distance[node]:
            continue
        if size + len(terminal) + graph.offsets[node + 1] - graph.offsets[node] >= len(keys):
            keys = np.concatenate((keys, keys))
            items = np.concatenate((items, items))
        if terminal[node] and not chosen[node]:
            while not chosen[node]:
                left -= terminal[node]
                distance[node] = 0.0
                chosen[node] = True
                size = heap_push(keys, items, size, 0.0, int(node))
                node = space.previous[node]
            continue
        for arc in range(np.uint32(graph.offsets[node]), np.uint32(graph.offsets[node + 1])):
            head = np.uint32(graph.heads[arc])
            total = so_far + graph.costs[arc]
            if total < distance[head]:
                distance[head] = total
                space.previous[head] = node
                size = heap_push(keys, items, size, total, int(head))


def construct(instance: Instance, root: int, arc_costs: Floats) -> Tree:
    """The shortest-path heuristic, led by `arc_costs`. The tree is priced at the true costs."""
    graph = instance.graph._replace(costs=arc_costs)
    chosen = np.zeros(len(instance.terminal), np.bool_)
    others = int(np.count_nonzero(instance.terminal)) - 1
    _join_nearest(graph, instance.terminal, int(root), others, new_workspace(graph), chosen)
    return span(instance, chosen)


@step
def prim(graph: Graph, chosen: Flags, root: int, space: Workspace) -> int:
    """The cheapest tree on the chosen nodes that `root` reaches. Returns how many `space.order` holds."""
    price = space.distance
    keys = space.heap_keys
    items = space.heap_nodes
    size = heap_push(keys, items, 0, 0.0, root)
    count = 0
    while size:
        node = np.uint32(items[0])
        size = heap_pop(keys, items, size)
        if price[node] < 0.0:
            continue
        price[node] = -1.0
        space.order[count] = node
        count += 1
        for arc in range(np.uint32(graph.offsets[node]), np.uint32(graph.offsets[node + 1])):
            head = np.uint32(graph.heads[arc])
            if chosen[head] and graph.costs[arc] < price[head]:
                price[head] = graph.costs[arc]
                space.via[head] = arc
                space.previous[head] = node
                size = heap_push(keys, items, size, graph.costs[arc], int(head))
    return count


@kernel
def _span(graph: Graph, terminal: Flags, chosen: Flags, root: int, space: Workspace, out: Integers) -> float:
    """Fill `out` with the rows of a Tree, leaving out the branches that hold no terminal."""
    count = prim(graph, chosen, root, space)
    size = np.full(len(chosen), 0, np.int32)
    place = out[4]
    vacant = out[5]
    for index in range(count - 1, 0, -1):
        node = space.order[index]
        if size[node] or terminal[node]:
            size[node] += 1
            size[space.previous[node]] += size[node]
    out[0, 0] = root
    out[1, 0] = -1
    out[2, 0] = size[root] + 1
    out[3, 0] = -1
    place[root] = 0
    vacant[root] = 1
    cost = 0.0
    for node in space.order[1:count]:
        if size[node]:
            above = space.previous[node]
            arc = space.via[node]
            here = place[node] = vacant[above]
            vacant[above] += size[node]
            vacant[node] = here + 1
            out[0, here] = node
            out[1, here] = place[above]
            out[2, here] = size[node]
            out[3, here] = graph.edges[arc]
            cost += graph.costs[arc]
    return cost


def span(instance: Instance, chosen: Flags) -> Tree:
    """The cheapest tree on chosen nodes, which must join all terminals, less its useless branches."""
    rows = np.empty((6, len(chosen)), np.int32)
    root = int(instance.terminal.argmax())
    cost = _span(instance.graph, instance.terminal, chosen, root, new_workspace(instance.graph), rows)
    count = rows[2, 0]
    return Tree(rows[0, :count], rows[1, :count], rows[2, :count], rows[3, :count], cost)
