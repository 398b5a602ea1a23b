"""Directed graphs and the shortest-path kernels that every solver uses."""

from typing import NamedTuple

import numpy as np

from .arrays import Floats, Integers
from .compiling import inlined, kernel, step


class Graph(NamedTuple):
    """Arcs grouped by the node that they leave: node v owns `offsets[v]` to `offsets[v + 1]`."""

    offsets: Integers
    heads: Integers
    costs: Floats
    edges: Integers  # the edge or segment that each arc runs along


class Workspace(NamedTuple):
    """One thread's memory for `explore`, which `forget` clears in time proportional to the search."""

    distance: Floats
    via: Integers  # the arc by which a node was reached, or -1 at a source
    previous: Integers
    order: Integers  # the nodes reached, nearest first
    heap_keys: Floats
    heap_nodes: Integers


class Nearest(NamedTuple):
    """For each node, its nearest source (an index into the sources, or -1) and the way back to it."""

    distance: Floats
    source: Integers
    previous: Integers
    edge: Integers


def graph_from_edges(nodes: int, tails: Integers, heads: Integers, forward: Floats, backward: Floats) -> Graph:
    """Each edge gives an arc each way, unless its cost that way is infinite."""
    costs = np.concatenate([forward, backward]).astype(np.float64)
    starts, ends = np.concatenate([tails, heads]), np.concatenate([heads, tails])
    arcs = np.flatnonzero(np.isfinite(costs))
    arcs = arcs[np.argsort(starts[arcs], kind="stable")]
    offsets = np.searchsorted(starts[arcs], np.arange(nodes + 1))
    edges = arcs % max(len(tails), 1)
    return Graph(offsets.astype(np.int32), ends[arcs].astype(np.int32), costs[arcs], edges.astype(np.int32))


def new_workspace(graph: Graph) -> Workspace:
    nodes = len(graph.offsets) - 1
    capacity = nodes + len(graph.heads) + 2
    via, previous, order = (np.full(nodes, -1, np.int32) for _ in range(3))
    return Workspace(np.full(nodes, np.inf), via, previous, order, np.empty(capacity), np.empty(capacity, np.int32))


@inlined
def heap_push(keys: Floats, items: Integers, size: int, key: float, item: int) -> int:
    """Add to a binary heap of `size` entries, and return its new size."""
    # Unsigned positions spare numba's test for negative indices.
    hole, one = np.uint64(size), np.uint64(1)
    while hole > 0:
        parent = (hole - one) >> one
        if keys[parent] <= key:
            break
        keys[hole], items[hole] = keys[parent], items[parent]
        hole = parent
    keys[hole], items[hole] = key, item
    return size + 1


@inlined
def heap_pop(keys: Floats, items: Integers, size: int) -> int:
    """Drop the least entry, which is at position 0, and return the new size."""
    last, one = np.uint64(size - 1), np.uint64(1)
    key, item = keys[last], items[last]
    hole, child = np.uint64(0), one
    while child < last:
        child += np.uint64(keys[child + one] < keys[child])
        if keys[child] >= key:
            break
        keys[hole], items[hole] = keys[child], items[child]
        hole, child = child, child + child + one
    keys[hole], items[hole] = key, item
    return size - 1


@step
def explore(graph: Graph, sources: Integers, limit: float, space: Workspace) -> int:
    """Dijkstra's search from all `sources` up to `limit`. Returns how many nodes `space.order` holds."""
    distance, keys, nodes = space.distance, space.heap_keys, space.heap_nodes
    size = reached = 0
    for source in sources:
        if distance[source] > 0.0:
            distance[source], space.via[source], space.previous[source] = 0.0, -1, -1
            size = heap_push(keys, nodes, size, 0.0, source)
    while size:
        so_far, node = keys[0], np.uint32(nodes[0])
        size = heap_pop(keys, nodes, size)
        if so_far > distance[node]:
            continue
        space.order[reached] = node
        reached += 1
        for arc in range(np.uint32(graph.offsets[node]), np.uint32(graph.offsets[node + 1])):
            head, total = np.uint32(graph.heads[arc]), so_far + graph.costs[arc]
            if total < distance[head] and total <= limit:
                distance[head], space.via[head], space.previous[head] = total, arc, node
                size = heap_push(keys, nodes, size, total, int(head))
    return reached


@step
def forget(space: Workspace, reached: int) -> None:
    for node in space.order[:reached]:
        space.distance[node] = np.inf


@kernel
def _trace_sources(graph: Graph, sources: Integers, limit: float, space: Workspace, found: Nearest) -> None:
    reached = explore(graph, sources, limit, space)
    for index in range(len(sources) - 1, -1, -1):
        found.source[sources[index]] = index
    for node in space.order[:reached]:
        if space.via[node] >= 0:
            found.source[node] = found.source[space.previous[node]]
            found.edge[node] = graph.edges[space.via[node]]


def nearest_sources(graph: Graph, sources: Integers, limit: float = np.inf) -> Nearest:
    """The shortest-path forest that grows from `sources`."""
    space = new_workspace(graph)
    found = Nearest(space.distance, space.via.copy(), space.previous, space.via.copy())
    _trace_sources(graph, np.array(sources, np.int32), float(limit), space, found)
    return found


def edges_to(found: Nearest, node: int) -> list[int]:
    """The edges from the nearest source to `node`, in travel order."""
    edges = []
    while found.edge[node] >= 0:
        edges.append(int(found.edge[node]))
        node = found.previous[node]
    return edges[::-1]


@kernel
def _fill_rows(
    graph: Graph, sources: Integers, targets: Integers, limit: float, space: Workspace, rows: Floats
) -> None:
    for row in range(len(sources)):
        reached = explore(graph, sources[row : row + 1], limit, space)
        for column in range(len(targets)):
            rows[row, column] = space.distance[targets[column]]
        forget(space, reached)


def distance_rows(graph: Graph, sources: Integers, targets: Integers, limit: float = np.inf) -> Floats:
    """Distances from each source to each target, infinite beyond `limit`.

    It runs on one thread and cannot be stopped: split a large matrix with `search.map_in_threads`.
    """
    rows = np.empty((len(sources), len(targets)))
    sources, targets = np.array(sources, np.int32), np.array(targets, np.int32)
    _fill_rows(graph, sources, targets, float(limit), new_workspace(graph), rows)
    return rows
