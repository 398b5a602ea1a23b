"""The streets and junctions that a layer of areas, lines or points picks out, as when they are closed."""

from typing import Any

import geopandas
import numpy as np
import shapely

from ...solvers.arrays import Flags
from ...solvers.errors import InputError
from ..catalogue.language import tr
from ..entry.monitor import Monitor
from ..opening.ground import ground_for
from ..opening.reading import read_layer, source_name
from ..streets.network import Network
from ..streets.vertices import dense_vertices
from .nearest import LineFinder, SurfaceFinder

ALONG_METRES = 8.0  # how far a line or point may lie from the street that it means
_TOUCH_METRES = 0.05
_PROBE_METRES = 2.0
_LEAST_ALIGNMENT = 0.85  # the cosine of about 30 degrees


def _shapes_by_dimension(network: Network, source: Any) -> list[Any]:
    """The layer's points, lines and polygons, as single parts in the ground plane."""
    frame = read_layer(source, ("Polygon", "LineString", "Point"))
    file = source_name(source)
    if not isinstance(frame, geopandas.GeoDataFrame):
        raise InputError("{file} has no shapes. Choose a layer of areas or lines.", file=file)
    shapes = frame.geometry[np.isfinite(shapely.bounds(frame.geometry.to_numpy())).all(axis=1)]
    if len(shapes):
        ground_for(shapes, file)  # refuses a missing or unfitting coordinate system
        shapes = shapely.get_parts(shapely.get_parts(shapely.make_valid(network.ground.to_plane(shapes))))
    shapes = np.asarray(shapes, object)
    return [shapes[shapely.get_dimensions(shapes) == dimension] for dimension in range(3)]


def segments_along(network: Network, lines: Any, enough: float = 2 * ALONG_METRES) -> Flags:
    """Walks the lines in short steps. Each step that runs the way of its nearest street counts for that street."""
    xy, line = dense_vertices(lines, _PROBE_METRES)
    starts = xy[:-1][line[1:] == line[:-1]]
    steps = np.diff(xy, axis=0)[line[1:] == line[:-1]]
    finder = LineFinder(network.lines)
    size = np.hypot(*steps.T)
    near, far = (finder.nearest(starts + share * steps, ALONG_METRES) for share in (0.25, 0.75))
    aligned = (near.line >= 0) & (near.line == far.line)
    aligned &= np.hypot(*(far.xy - near.xy).T) >= _LEAST_ALIGNMENT * size / 2
    followed = np.bincount(near.line[aligned], size[aligned], len(network.lines))
    return (followed > 0) & (followed >= np.minimum(shapely.length(network.lines) / 2, enough))


def _warn_if_none(chosen: Flags, source: Any, monitor: Monitor) -> Flags:
    if not chosen.any():
        text = tr(
            "{file} lies on no street, so it has no effect. Check its coordinate system.", file=source_name(source)
        )
        monitor.warn(text)
    return chosen


def selected_segments(network: Network, source: Any, monitor: Monitor, *, mostly: bool = False) -> Flags:
    """The segments that enter a polygon, that a line runs along, or that are nearest to a point. None selects none.

    A street that only touches a polygon, or that a line only crosses, is not selected. With `mostly`, lines must
    run along half of a segment, however long it is.
    """
    chosen = np.zeros(len(network.lines), np.bool_)
    if source is None:
        return chosen
    points, lines, areas = _shapes_by_dimension(network, source)
    chosen[shapely.STRtree(network.lines).query(shapely.buffer(areas, -_TOUCH_METRES), "intersects")[1]] = True
    if len(lines):
        chosen |= segments_along(network, lines, np.inf if mostly else 2 * ALONG_METRES)
    if len(points):
        finder = SurfaceFinder(network.lines, network.underground)
        nearest = finder.nearest(shapely.get_coordinates(points), ALONG_METRES).line
        chosen[nearest[nearest >= 0]] = True
    return _warn_if_none(chosen, source, monitor)


def selected_junctions(network: Network, source: Any, monitor: Monitor) -> Flags:
    """The junctions in or on a polygon, or within `ALONG_METRES` of a line or point. None selects none."""
    chosen = np.zeros(network.streets.junctions, np.bool_)
    if source is None:
        return chosen
    tree = shapely.STRtree(shapely.points(network.junction_xy))
    for shapes, reach in zip(_shapes_by_dimension(network, source), (ALONG_METRES, ALONG_METRES, _TOUCH_METRES)):
        chosen[tree.query(shapes, "dwithin", reach)[1]] = True
    return _warn_if_none(chosen, source, monitor)
