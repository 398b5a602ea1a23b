"""A path through the network as one line."""

from collections.abc import Sequence

import numpy as np
import shapely

from ...solvers.arrays import Floats, Integers
from ..streets.network import Network


def route_line(network: Network, segments: Sequence[int] | Integers, start: int) -> shapely.LineString:
    """The line from junction `start` along `segments`, as `paths.edges_to` gives them, in the streets' system.

    With no segments it has no length and lies at `start`.
    """
    if not len(segments):
        point = network.junction_points(np.array([start])).iloc[0]
        return shapely.LineString([point, point])
    streets = network.streets
    at = start
    parts: list[Floats] = []
    for segment, line in zip(segments, np.asarray(network.frame.geometry.array[np.asarray(segments)])):
        tail = streets.tail[segment]
        head = streets.head[segment]
        xy = shapely.get_coordinates(line)
        if at not in (tail, head):
            raise ValueError(f"segment {segment} does not meet junction {at}")
        xy, at = (xy, head) if at == tail else (xy[::-1], tail)
        parts.append(xy[1:] if parts else xy)
    return shapely.LineString(np.concatenate(parts))
