"""Spreading amounts along the streets, so that each fades in a straight line to nothing at a given distance."""

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..compiling import kernel, step
from ..paths import Graph, Workspace, explore, forget, new_workspace
from ..search import Watch

_SLICE_NODES = 500_000  # visited between two looks at the stop request


@step
def _arc_share(graph: Graph, arc: int, start: float, distance: Floats, radius: float) -> float:
    """The integral of the fading over the part of an edge that is reached through this arc."""
    cost = graph.costs[arc]
    end = min(start + cost, (start + cost + distance[graph.heads[arc]]) / 2, radius)
    return max(end - start, 0.0) * (radius - (start + end) / 2)


@step
def _pour(
    graph: Graph, space: Workspace, reached: int, radius: float, takes: Flags, scale: float, out: Floats
) -> float:
    """Add `scale` times each reached edge's share to `out`, and return the sum of the shares."""
    total = 0.0
    for node in space.order[:reached]:
        for arc in range(graph.offsets[node], graph.offsets[node + 1]):
            if takes[graph.edges[arc]]:
                share = _arc_share(graph, arc, space.distance[node], space.distance, radius)
                out[graph.edges[arc]] += scale * share
                total += share
    return total


@kernel
def _spread_some(
    graph: Graph, nodes: Integers, amounts: Floats, radius: float, takes: Flags, space: Workspace, out: Floats
) -> int:
    """Spread the first amounts, leaving in `amounts` what found no edge. Returns how many were done."""
    done = visited = 0
    while done < len(nodes) and visited < _SLICE_NODES:
        reached = explore(graph, nodes[done : done + 1], radius, space)
        total = _pour(graph, space, reached, radius, takes, 0.0, out)
        if total > 0.0:
            _pour(graph, space, reached, radius, takes, amounts[done] / total, out)
            amounts[done] = 0.0
        forget(space, reached)
        done = done + 1
        visited = visited + reached
    return done


def spread(graph: Graph, amounts: Floats, radius: float, takes: Flags, watch: Watch) -> tuple[Floats, Floats]:
    """Share each node's amount among the edges that `takes` marks, in a graph whose arcs all go both ways.

    Returns the amount by edge, and by node what stays because no such edge with any length is within `radius`.
    """
    nodes = np.flatnonzero(amounts).astype(np.int32)
    left = amounts[nodes].astype(np.float64)
    out = np.zeros(len(takes))
    space = new_workspace(graph)
    done = 0
    while done < len(nodes):
        watch.check()
        done += _spread_some(graph, nodes[done:], left[done:], float(radius), takes, space, out)
    return out, np.bincount(nodes, left, len(amounts))
