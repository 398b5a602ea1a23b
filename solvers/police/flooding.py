"""Distances from one post, by buckets instead of a heap. Coverage needs no order, and this is much faster."""

from typing import NamedTuple

import numpy as np

from ..arrays import Integers
from ..compiling import step
from ..paths import Graph, Workspace, explore, forget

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
def flood(graph: Graph, sources: Integers, limit: float, space: Workspace, buckets: Buckets) -> int:
    """As `explore` from one source, but `space.order` is unsorted. A node whose distance improves is taken again."""
    distance, keys, nodes = space.distance, space.heap_keys, space.heap_nodes
    first, following = buckets
    per_metre, entries, reached = (len(first) - 2) / limit, 1, 1
    space.order[0] = nodes[0] = sources[0]
    distance[sources[0]], keys[0], first[0], following[0] = 0.0, 0.0, 0, -1
    for bucket in range(len(first)):
        while first[bucket] >= 0:
            entry = np.uint32(first[bucket])
            so_far, node, first[bucket] = keys[entry], np.uint32(nodes[entry]), following[entry]
            if so_far > distance[node]:
                continue
            for arc in range(np.uint32(graph.offsets[node]), np.uint32(graph.offsets[node + 1])):
                head, total = np.uint32(graph.heads[arc]), so_far + graph.costs[arc]
                if total < distance[head] and total <= limit and entries < len(nodes):
                    if distance[head] > limit:
                        space.order[np.uint32(reached)] = head
                        reached += 1
                    place, slot = np.uint32(entries), np.uint32(total * per_metre)
                    distance[head] = keys[place] = total
                    nodes[place], following[place], first[slot] = head, first[slot], entries
                    entries += 1
    if entries < len(nodes):
        return reached
    forget(space, reached)  # very many tiny segments have used up the entries
    return explore(graph, sources, limit, space)
