"""The quickest drives between junctions, and how long each is."""

import numpy as np

from ..arrays import Floats, Integers
from ..compiling import kernel
from ..paths import Graph, Workspace, explore, forget, new_workspace


@kernel
def _fill(graph: Graph, length: Floats, sources: Integers, targets: Integers, space: Workspace, rows: Floats) -> None:
    along = np.zeros(len(space.distance))
    for row in range(len(sources)):
        reached = explore(graph, sources[row : row + 1], np.inf, space)
        for node in space.order[:reached]:
            arc = space.via[node]
            along[node] = along[space.previous[node]] + length[graph.edges[arc]] if arc >= 0 else 0.0
        for column, target in enumerate(targets):
            rows[0, row, column] = space.distance[target]
            rows[1, row, column] = along[target]
        forget(space, reached)


def drive_rows(graph: Graph, length: Floats, sources: Integers, targets: Integers) -> Floats:
    """Two matrices: the least cost from each source to each target, and the length of the path that has it."""
    rows = np.empty((2, len(sources), len(targets)))
    _fill(graph, np.array(length), sources.astype(np.int32), targets.astype(np.int32), new_workspace(graph), rows)
    return rows
