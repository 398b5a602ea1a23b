"""Distances from several posts at once.

Neighbouring posts reach a junction by much the same ways, so one visit to it serves them all, and the processor's
vector instructions do their sums together.
"""

from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats, Integers, Unsigned
from ..compiling import inlined, step
from ..paths import Graph, Workspace, start_node

LANES = 32  # posts in one search; more lie so far apart that they gain nothing
_BUCKET_METRES = 32.0
_MOST_BUCKETS = 1024


class Buckets(NamedTuple):
    """The nodes to visit, in rings by their distance from the nearest post. Each ring has a head after the nodes."""

    following: Integers  # a node that waits in no ring follows itself
    preceding: Integers
    lanes: Floats  # by node and post: the distance, or something over the limit


def new_buckets(space: Workspace, limit: float) -> Buckets:
    nodes = len(space.distance)
    rings = np.arange(nodes + int(min(limit / _BUCKET_METRES, _MOST_BUCKETS)) + 2, dtype=np.uint32)
    return Buckets(rings, rings.copy(), np.empty((nodes, LANES)))


@inlined
def _leave_ring(buckets: Buckets, node: Unsigned) -> None:
    following, preceding, _ = buckets
    following[preceding[node]] = following[node]
    preceding[following[node]] = preceding[node]
    following[node] = preceding[node] = node


@inlined
def _join_ring(buckets: Buckets, node: Unsigned, ring: Unsigned) -> None:
    following, preceding, _ = buckets
    _leave_ring(buckets, node)
    following[node] = ring
    preceding[node] = preceding[ring]
    following[preceding[ring]] = node
    preceding[ring] = node


@inlined
def _discover(space: Workspace, lanes: Floats, node: Unsigned, limit: float, reached: int) -> int:
    if space.distance[node] <= limit:
        return reached
    beyond = np.nextafter(limit, np.inf)
    for lane in range(lanes.shape[1]):
        lanes[node, lane] = beyond
    space.order[reached] = node
    return reached + 1


@inlined
def _shorten(lanes: Floats, node: Unsigned, head: Unsigned, cost: float) -> bool:
    """Whether the arc is a better way to its head for any post."""
    shorter = 0
    for lane in range(lanes.shape[1]):
        total = lanes[node, lane] + cost
        known = lanes[head, lane]
        lanes[head, lane] = total if total < known else known
        shorter += total < known
    return shorter > 0


@step
def flood(graph: Graph, sources: Integers, limit: float, space: Workspace, buckets: Buckets) -> int:
    """Fill a lane for each source, and return how many nodes the unsorted `space.order` holds.

    A node is visited again whenever a lane improves. A junction with states gets no distance: they have it.
    """
    distance = space.distance
    following, _, lanes = buckets
    per_metre = (len(following) - len(distance) - 2) / limit
    reached: Any = np.int64(0)  # typed, or numba would compile `_discover` again for the literal
    for lane in range(len(sources)):
        source = np.uint32(start_node(space, sources[lane]))
        reached = _discover(space, lanes, source, limit, reached)
        distance[source] = lanes[source, lane] = 0.0
        _join_ring(buckets, source, np.uint32(len(distance)))
    for ring in range(len(distance), len(following)):
        while following[ring] != ring:
            node = following[ring]
            _leave_ring(buckets, node)
            for arc in range(np.uint32(graph.offsets[node]), np.uint32(graph.offsets[node + 1])):
                head = np.uint32(graph.heads[arc])
                nearest = distance[node] + graph.costs[arc]
                if nearest > limit:
                    continue
                reached = _discover(space, lanes, head, limit, reached)
                if _shorten(lanes, node, head, graph.costs[arc]):
                    distance[head] = min(distance[head], nearest)
                    _join_ring(buckets, head, np.uint32(max(ring, len(distance) + int(distance[head] * per_metre))))
    return reached
