"""Distances from one post, by buckets instead of a heap. Coverage needs no order, and this is much faster."""

from typing import NamedTuple

import numpy as np

from ..arrays import Integers
from ..compiling import step
from ..paths import Graph, Workspace, explore, forget, is_outdone, junction_count, start_node

_BUCKET_METRES = 8.0
_MOST_BUCKETS = 4096


class Buckets(NamedTuple):
    """Linked lists of entries, whose nodes and distances lie in the workspace's heap arrays."""

    first: Integers  # by bucket; -1 when empty
    following: Integers  # by entry


def new_buckets(space: Workspace, limit: float) -> Buckets:
    count = int(min(limit / _BUCKET_METRES, _MOST_BUCKETS)) + 2
    return Buckets(np.full(count, -1, np.int32), np.empty(len(space.heap_nodes), np.int32))


@step
def _reach_junctions(space: Workspace, reached: int) -> int:
    """Give each junction with states the least of their distances."""
    junctions = junction_count(space)
    for state in space.order[:reached]:
        junction = space.junction_of[state - junctions] if state >= junctions else -1
        if junction >= 0:
            if space.distance[junction] == np.inf:
                space.order[reached] = junction
                reached += 1
            space.distance[junction] = min(space.distance[junction], space.distance[state])
    return reached


@step
def flood(graph: Graph, sources: Integers, limit: float, space: Workspace, buckets: Buckets) -> int:
    """As `explore` from one source, but `space.order` is unsorted. A node whose distance improves is taken again."""
    distance = space.distance
    keys = space.heap_keys
    nodes = space.heap_nodes
    first, following = buckets
    per_metre = (len(first) - 2) / limit
    entries = 1
    reached = 1
    junctions = junction_count(space)
    source = start_node(space, sources[0])
    space.order[0] = nodes[0] = source
    distance[source] = keys[0] = 0.0
    first[0] = 0
    following[0] = -1
    for bucket in range(len(first)):
        while first[bucket] >= 0:
            entry = np.uint32(first[bucket])
            so_far = keys[entry]
            node = np.uint32(nodes[entry])
            first[bucket] = following[entry]
            if so_far > distance[node] or (node >= junctions and is_outdone(space, int(node))):
                continue
            for arc in range(np.uint32(graph.offsets[node]), np.uint32(graph.offsets[node + 1])):
                head = np.uint32(graph.heads[arc])
                total = so_far + graph.costs[arc]
                if total < distance[head] and total <= limit and entries < len(nodes):
                    if distance[head] > limit:
                        space.order[np.uint32(reached)] = head
                        reached += 1
                    place = np.uint32(entries)
                    slot = np.uint32(total * per_metre)
                    distance[head] = keys[place] = total
                    nodes[place] = head
                    following[place] = first[slot]
                    first[slot] = entries
                    entries += 1
    if entries < len(nodes):
        return _reach_junctions(space, reached) if len(space.junction_of) else reached
    forget(space, reached)  # very many tiny segments have used up the entries
    return explore(graph, sources, limit, space)
