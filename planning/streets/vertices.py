"""Points along lines."""

from typing import Any

import shapely

from ...solvers.arrays import Floats, Integers


def dense_vertices(lines: Any, spacing: float) -> tuple[Floats, Integers]:
    """The lines' vertices with more between them, so that none is over `spacing` from the next; and each one's line."""
    dense = lines.copy()
    long = shapely.length(lines) > spacing  # GEOS fails on a line of no length
    dense[long] = shapely.segmentize(lines[long], spacing)
    return shapely.get_coordinates(dense, return_index=True)
