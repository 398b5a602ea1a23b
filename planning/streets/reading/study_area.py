"""Polygons that say where streets are wanted."""

from typing import Any

import geopandas
import numpy as np
import shapely

from ....solvers.arrays import Flags
from ....solvers.errors import InputError
from ...opening.ground import ground_for
from ...opening.reading import read_layer, source_name
from ..network import Network

_ON_THE_BORDER = 0.5  # metres: districts are often bounded by streets
_ENOUGH_INSIDE = 10.0


def read_area(source: Any) -> Any:
    """All polygons of a layer as one shape in degrees. A bare shapely polygon is taken to be in degrees."""
    if isinstance(source, shapely.Geometry):
        source = geopandas.GeoDataFrame(geometry=[source], crs=4326)
    frame = read_layer(source, ("Polygon",))
    file = source_name(source)
    shapes = frame.geometry.to_numpy() if isinstance(frame, geopandas.GeoDataFrame) else np.empty(0, object)
    parts = shapely.get_parts(shapely.get_parts(shapely.make_valid(shapes[np.isfinite(shapely.length(shapes))])))
    parts = parts[shapely.area(parts) > 0]
    if not len(parts):
        raise InputError("{file} has no polygons. Choose a layer that outlines the area.", file=file)
    polygons = geopandas.GeoSeries(shapely.force_2d(parts), crs=frame.crs)
    ground_for(polygons, file)
    # Long sides get more vertices, or they would take another course in degrees.
    polygons = polygons.segmentize(float(np.ptp(polygons.total_bounds.reshape(2, 2), axis=0).max()) / 50)
    return polygons.to_crs(4326).make_valid().union_all()


def segments_inside(network: Network, area: Any) -> Flags:
    """Those with half their length in an area given in degrees, or at least 10 m of it."""
    outline = network.ground.to_plane(geopandas.GeoSeries([area.segmentize(0.01)], crs=4326))[0]
    if not np.isfinite(outline.bounds).all():
        return np.zeros(len(network.lines), np.bool_)
    outline = shapely.make_valid(outline).buffer(_ON_THE_BORDER, quad_segs=1)
    shapely.prepare(outline)
    inside = shapely.contains_properly(outline, network.lines)
    crossing = np.flatnonzero(~inside & shapely.intersects(outline, network.lines))
    lines = network.lines[crossing]
    enough = np.minimum(shapely.length(lines) / 2, _ENOUGH_INSIDE)
    inside[crossing] = shapely.length(shapely.intersection(lines, outline)) >= enough
    return inside
