"""An area as the Overpass queries that fetch its streets, each small enough for a public server."""

from itertools import pairwise, product
from typing import Any

import geopandas
import numpy as np
import shapely

from ....solvers.errors import InputError
from ..reading.osm_tags import HIGHWAYS

MOST_SQUARE_KM = 25_000
MOST_PARTS = 10
_TILE_METRES = 50_000.0  # the side of the largest square that osmnx asks for, too
_MARGIN_METRES = 500.0  # keeps the streets on the edge connected
_TOLERANCE_METRES = 20.0  # Overpass is slow on an outline with many corners
_EQUAL_AREA = 6933


def _query_outlines(area: Any) -> list[Any]:
    """Simple outlines that hold the area. Parts that lie far apart, like a city's ocean island, get one each."""
    parts = shapely.get_parts(area)
    parts = parts[shapely.area(parts) > 0]
    groups = shapely.get_parts(shapely.union_all(shapely.buffer(shapely.envelope(parts), 0.05, quad_segs=1)))
    members = [parts[shapely.intersects(group, parts)] for group in groups]
    outlines = [near[0] if len(near) == 1 else shapely.multipolygons(near).convex_hull for near in members]
    size = geopandas.GeoSeries(outlines, crs=4326).to_crs(_EQUAL_AREA).area.sum() / 1e6
    if size > MOST_SQUARE_KM or not 0 < len(outlines) <= MOST_PARTS:
        raise InputError(
            "The area spans {size:,.0f} km² in {parts:,} separate parts, and a download may have {limit:,} km² in "
            "{most_parts}. Choose a smaller area, or use an OpenStreetMap file.",
            size=size,
            parts=len(outlines),
            limit=MOST_SQUARE_KM,
            most_parts=MOST_PARTS,
        )
    return outlines


def _spans(low: float, high: float) -> list[tuple[float, float]]:
    return list(pairwise(np.linspace(low, high, int(np.ceil((high - low) / _TILE_METRES)) + 1)))


def _cut(shape: Any) -> list[Any]:
    if shape.area <= _TILE_METRES**2:
        return [shape]
    west, south, east, north = shape.bounds
    cells = product(_spans(west, east), _spans(south, north))
    tiles = [shape.intersection(shapely.box(left, bottom, right, top)) for (left, right), (bottom, top) in cells]
    return [tile if tile.geom_type == "Polygon" else tile.convex_hull for tile in tiles if tile.area > 0]


def _tiles(outline: Any) -> list[Any]:
    """Polygons in degrees that cover an outline and its margin."""
    middle = outline.centroid
    plane = f"+proj=aeqd +lon_0={middle.x:.3f} +lat_0={middle.y:.3f} +datum=WGS84"
    # A long edge that is straight in degrees is curved on the ground.
    shape = geopandas.GeoSeries([outline.segmentize(0.1)], crs=4326).to_crs(plane).iloc[0]
    shape = shape.simplify(_TOLERANCE_METRES).buffer(_MARGIN_METRES, quad_segs=2).simplify(_TOLERANCE_METRES)
    # Neighbours overlap a little, so that rounding leaves no strip between them.
    tiles = shapely.buffer(_cut(shape), 5 * _TOLERANCE_METRES, join_style="mitre", mitre_limit=1.5)
    return list(geopandas.GeoSeries(tiles, crs=plane).to_crs(4326))


def _query(tile: Any) -> str:
    """The streets that enter a tile, with their nodes and turn restrictions."""
    corners = " ".join(f"{latitude:.6f} {longitude:.6f}" for longitude, latitude in tile.exterior.coords)
    streets = f"""way["highway"~"^({"|".join(HIGHWAYS)})$"](poly:'{corners}')->.streets;"""
    return f"""{streets}(.streets;node(w.streets);rel(bw.streets)["type"~"^restriction"];);out;"""


def street_queries(area: Any) -> list[str]:
    return [_query(tile) for outline in _query_outlines(area) for tile in _tiles(outline)]
