"""Directed graphs and the shortest-path kernels that every solver uses."""

from typing import Any, NamedTuple

import numpy as np
from numba.extending import typeof_impl

from .arrays import Floats, Integers, stable_order
from .compiling import inlined, kernel, step

_NO_STATES = np.empty(0, np.int32)


class Graph(NamedTuple):
    """Arcs grouped by the node that they leave: node v owns `offsets[v]` to `offsets[v + 1]`."""

    offsets: Integers
    heads: Integers
    costs: Floats
    edges: Integers  # the edge or segment that each arc runs along


class StateGraph(Graph):
    """A graph in which the way on from a junction depends on how it was reached, as at a banned turn.

    The first nodes are the junctions. The nodes after them are *states*, such as "at this junction, from the north"
    or "at this junction, on foot". A junction with states has no arcs of its own: searches set out from its start,
    which allows all that its other states do, and give it the distance of the first state that they reach.
    """

    start_of: Integers  # by junction: its start, which is itself where it has no states
    junction_of: Integers  # by state: the junction that is reached with it, or -1 where a trip cannot end


@typeof_impl.register(StateGraph)
def _compile_as_plain_graph(graph: StateGraph, context: Any) -> Any:
    """The states reach a kernel in its workspace, so one compiled version serves both kinds of graph."""
    return typeof_impl(Graph(*graph), context)


class Workspace(NamedTuple):
    """One thread's memory for `explore`, which `forget` clears in time proportional to the search."""

    distance: Floats
    via: Integers  # the arc by which a node was reached, or -1 at a source
    previous: Integers
    order: Integers  # the nodes reached, nearest first
    heap_keys: Floats
    heap_nodes: Integers
    start_of: Integers = _NO_STATES  # these two are a `StateGraph`'s
    junction_of: Integers = _NO_STATES


class Nearest(NamedTuple):
    """For each junction, its nearest source (an index into the sources, or -1) and the way back to it.

    The way back may lead through states, so `previous` and `edge` go on past the junctions. Read it with `edges_to`.
    """

    distance: Floats
    source: Integers
    previous: Integers
    edge: Integers


class Reached(NamedTuple):
    """The junctions that each source reaches, nearest first: source s owns `offsets[s]` to `offsets[s + 1]`."""

    offsets: Integers
    junctions: Integers
    distances: Floats


def graph_from_edges(nodes: int, tails: Integers, heads: Integers, forward: Floats, backward: Floats) -> Graph:
    """Each edge gives an arc each way, unless its cost that way is infinite."""
    costs = np.concatenate([forward, backward]).astype(np.float64)
    starts = np.concatenate([tails, heads])
    ends = np.concatenate([heads, tails])
    arcs = np.flatnonzero(np.isfinite(costs))
    offsets = np.append(0, np.cumsum(np.bincount(starts[arcs].astype(np.int64), minlength=nodes)))
    arcs = arcs[stable_order(starts[arcs])]
    edges = arcs % max(len(tails), 1)
    return Graph(offsets.astype(np.int32), ends[arcs].astype(np.int32), costs[arcs], edges.astype(np.int32))


def new_workspace(graph: Graph) -> Workspace:
    nodes = len(graph.offsets) - 1
    capacity = nodes + len(graph.heads) + 2
    via, previous, order = (np.full(nodes, -1, np.int32) for _ in range(3))
    space = Workspace(np.full(nodes, np.inf), via, previous, order, np.empty(capacity), np.empty(capacity, np.int32))
    if isinstance(graph, StateGraph):
        return space._replace(start_of=graph.start_of, junction_of=graph.junction_of)
    return space


@inlined
def junction_count(space: Workspace) -> int:
    """The nodes from this number on are states."""
    return len(space.distance) - len(space.junction_of)


@inlined
def start_node(space: Workspace, junction: int) -> int:
    """The node from which a search sets out."""
    return int(space.start_of[junction] if len(space.start_of) else junction)


@inlined
def is_outdone(space: Workspace, state: int) -> bool:
    """Whether the start of the state's junction was reached sooner, so that nothing is gained by going on."""
    junction = space.junction_of[state - junction_count(space)]
    return bool(junction >= 0 and space.distance[space.start_of[junction]] < space.distance[state])


@inlined
def _reach_junction(space: Workspace, state: int, reached: int) -> int:
    """Give the state's junction its distance and its way back, if it is the first there."""
    junction = space.junction_of[state - junction_count(space)]
    if junction < 0 or space.distance[junction] <= space.distance[state]:
        return reached
    space.distance[junction] = space.distance[state]
    space.via[junction] = space.via[state]
    space.previous[junction] = space.previous[state]
    space.order[reached] = junction
    return reached + 1


@inlined
def heap_push(keys: Floats, items: Integers, size: int, key: float, item: int) -> int:
    """Add to a binary heap of `size` entries, and return its new size."""
    # Unsigned positions spare numba's test for negative indices.
    hole = np.uint64(size)
    one = np.uint64(1)
    while hole > 0:
        parent = (hole - one) >> one
        if keys[parent] <= key:
            break
        keys[hole] = keys[parent]
        items[hole] = items[parent]
        hole = parent
    keys[hole] = key
    items[hole] = item
    return size + 1


@inlined
def heap_pop(keys: Floats, items: Integers, size: int) -> int:
    """Drop the least entry, which is at position 0, and return the new size."""
    last = np.uint64(size - 1)
    one = np.uint64(1)
    key = keys[last]
    item = items[last]
    hole = np.uint64(0)
    child = one
    while child < last:
        child += np.uint64(keys[child + one] < keys[child])
        if keys[child] >= key:
            break
        keys[hole] = keys[child]
        items[hole] = items[child]
        hole = child
        child = child + child + one
    keys[hole] = key
    items[hole] = item
    return size - 1


@step
def explore(graph: Graph, sources: Integers, limit: float, space: Workspace) -> int:
    """Dijkstra's search from all `sources` up to `limit`. Returns how many nodes `space.order` holds.

    On a `StateGraph` the order holds states among the junctions.
    """
    distance = space.distance
    keys = space.heap_keys
    nodes = space.heap_nodes
    size = reached = 0
    junctions = junction_count(space)
    for junction in sources:
        source = start_node(space, junction)
        if distance[source] > 0.0:
            distance[source] = 0.0
            space.via[source] = -1
            space.previous[source] = -1
            size = heap_push(keys, nodes, size, 0.0, source)
    while size:
        so_far = keys[0]
        node = np.uint32(nodes[0])
        size = heap_pop(keys, nodes, size)
        if so_far > distance[node]:
            continue
        space.order[reached] = node
        reached += 1
        if node >= junctions:
            if is_outdone(space, int(node)):
                continue
            reached = _reach_junction(space, int(node), reached)
        for arc in range(np.uint32(graph.offsets[node]), np.uint32(graph.offsets[node + 1])):
            head = np.uint32(graph.heads[arc])
            total = so_far + graph.costs[arc]
            if total < distance[head] and total <= limit:
                distance[head] = total
                space.via[head] = arc
                space.previous[head] = node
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
        found.source[start_node(space, sources[index])] = index
    for node in space.order[:reached]:
        if space.via[node] >= 0:
            found.source[node] = found.source[space.previous[node]]
            found.edge[node] = graph.edges[space.via[node]]


def nearest_sources(graph: Graph, sources: Integers, limit: float = np.inf) -> Nearest:
    """The shortest-path forest that grows from `sources`."""
    space = new_workspace(graph)
    found = Nearest(space.distance, space.via.copy(), space.previous, space.via.copy())
    _trace_sources(graph, np.array(sources, np.int32), float(limit), space, found)
    junctions = len(space.distance) - len(space.junction_of)
    return found._replace(distance=found.distance[:junctions], source=found.source[:junctions])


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
    sources = np.array(sources, np.int32)
    targets = np.array(targets, np.int32)
    _fill_rows(graph, sources, targets, float(limit), new_workspace(graph), rows)
    return rows


@kernel
def _list_reached(graph: Graph, sources: Integers, limit: float, space: Workspace) -> Reached:
    offsets = np.zeros(len(sources) + 1, np.int64)
    junctions = np.empty(0, np.int32)
    distances = np.empty(0, np.float64)
    size = 0
    for row in range(len(sources)):
        reached = explore(graph, sources[row : row + 1], limit, space)
        if size + reached > len(junctions):
            junctions = np.concatenate((junctions, np.empty(size + reached, np.int32)))
            distances = np.concatenate((distances, np.empty(size + reached, np.float64)))
        for node in space.order[:reached]:
            if node < junction_count(space):
                junctions[size] = node
                distances[size] = space.distance[node]
                size += 1
        offsets[row + 1] = size
        forget(space, reached)
    return Reached(offsets, junctions[:size].copy(), distances[:size].copy())


def reached_rows(graph: Graph, sources: Integers, limit: float = np.inf) -> Reached:
    """As `distance_rows` to every junction, but it lists only those within `limit`, and spends no time on the rest."""
    return _list_reached(graph, np.array(sources, np.int32), float(limit), new_workspace(graph))
