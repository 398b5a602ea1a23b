"""The user's polygons, as they come: with gaps, overlaps and faults."""

from typing import Any

import geopandas
import numpy as np
import pandas as pd
import shapely

from ...solvers.arrays import Integers
from ...solvers.errors import InputError
from ..opening.ground import Ground, ground_for
from ..opening.reading import read_layer, source_name
from ..points.nearest import LineFinder
from ..streets.territories import faces_between, merged_faces, seeds_along, walls_between
from ..tables import Table

GAP_METRES = 30.0  # a narrower gap is a fault of the drawing, or the street between two blocks
_LEAST_GAP_AREA = 1.0  # square metres: a smaller gap goes whole to one polygon
_SEED_METRES = 10.0
_MOST_SEEDS = 400_000
_LEAST_COVER = 0.1  # of an area: a polygon that covers less only overlaps it by mistake


def read_shapes(source: Any, kinds: tuple[str, ...], ground: Ground) -> tuple[Table, Any]:
    """A layer, and its shapes in the ground plane, which are valid, of its highest dimension and perhaps empty."""
    file = source_name(source)
    frame = read_layer(source, kinds)
    shapes = frame.geometry.to_numpy() if isinstance(frame, geopandas.GeoDataFrame) else np.full(len(frame), None)
    drawn = np.isfinite(shapely.bounds(shapes)).all(axis=1) & np.isfinite(shapely.length(shapes))
    dimension = shapely.get_dimensions(shapes[drawn]).max(initial=0)
    if dimension < (1 if "LineString" in kinds else 2):
        raise InputError("{file} has no polygons. Choose a layer that outlines the area.", file=file)
    ground_for(frame.geometry[drawn], file)  # refuses a missing or unfitting coordinate system
    planar = shapely.force_2d(ground.to_plane(frame.geometry[drawn]))
    if not np.isfinite(shapely.bounds(planar)).all():
        raise apart_from_streets(file)
    parts, row = shapely.get_parts(shapely.make_valid(planar), return_index=True)
    parts, part = shapely.get_parts(parts, return_index=True)
    kept = shapely.get_dimensions(parts) == dimension
    gather, empty = (
        (shapely.multipolygons, "MULTIPOLYGON") if dimension == 2 else (shapely.multilinestrings, "LINESTRING")
    )
    whole = np.full(len(frame), shapely.from_wkt(f"{empty} EMPTY"))
    if kept.any():
        gather(parts[kept], indices=np.flatnonzero(drawn)[row[part[kept]]], out=whole)
    return Table(frame.set_axis(np.arange(1, len(frame) + 1)), file), shapely.make_valid(whole, method="structure")


def apart_from_streets(file: str) -> InputError:
    return InputError(
        "{file} does not lie where the streets are. Check that both are of the same place, and that their "
        "coordinate systems are right.",
        file=file,
    )


def _best_by_row(rows: Integers, columns: Integers, worth: Any, count: int) -> Integers:
    """For each row, its column of the greatest worth, the first among equals, or -1."""
    best = np.full(count, -1)
    order = np.lexsort((-columns, worth))
    best[rows[order]] = columns[order]
    return best


def polygons_at(polygons: Any, points: Any, reach: float) -> Integers:
    """For each point, the smallest polygon that holds it, or else the nearest within `reach` metres, or -1."""
    point, polygon = shapely.STRtree(points).query(polygons, "intersects")[::-1]
    found = _best_by_row(point, polygon, -shapely.area(polygons)[polygon], len(points))
    outside = np.flatnonzero(found < 0)
    if reach > 0:
        point, polygon = shapely.STRtree(polygons).query_nearest(points[outside], reach, all_matches=False)
        found[outside[point]] = polygon
    return found


def features_holding(features: Any, pieces: Any) -> Integers:
    """For each street or area, the polygon that holds most of it or the line that runs along it, or -1."""
    if shapely.get_dimensions(pieces).max() == 2:
        piece, feature = shapely.STRtree(features).query(pieces, "intersects")
        cover = shapely.area(shapely.intersection(pieces[piece], features[feature])) / shapely.area(pieces[piece])
        # Of two polygons that both hold an area whole, the smaller is meant.
        worth = cover.round(6) - 1e-7 * shapely.area(features[feature]) / shapely.area(features).max()
        enough = cover >= _LEAST_COVER
        return _best_by_row(piece[enough], feature[enough], worth[enough], len(pieces))
    middles = shapely.line_interpolate_point(pieces, 0.5, normalized=True)
    if shapely.get_dimensions(features).max() == 2:
        return polygons_at(features, middles, GAP_METRES / 2)
    lines, feature = shapely.get_parts(features, return_index=True)
    drawn = ~shapely.is_empty(lines)
    line = LineFinder(lines[drawn]).nearest(shapely.get_coordinates(middles), GAP_METRES / 2).line
    return np.where(line >= 0, feature[drawn][line], -1)


def _narrow_gaps(polygons: Any) -> Any:
    whole = shapely.union_all(polygons)
    closed = whole.buffer(GAP_METRES / 2, join_style="mitre").buffer(-GAP_METRES / 2, join_style="mitre")
    gaps = shapely.get_parts(closed - whole)
    return gaps[shapely.area(gaps) >= _LEAST_GAP_AREA]


def _lines_across(gaps: Any, polygons: Any) -> list[Any]:
    """Lines that close each gap off, and part it among the polygons around it."""
    if not len(gaps):
        return []
    outlines, polygon = shapely.get_parts(shapely.boundary(polygons), return_index=True)
    seeds = seeds_along(outlines, polygon, max(_SEED_METRES, shapely.length(outlines).sum() / _MOST_SEEDS))
    # The lines reach a little into the polygons, since one that stopped just short would part nothing.
    widened = shapely.buffer(gaps, 0.01, join_style="mitre")
    walls = shapely.linestrings(walls_between(seeds, shapely.union_all(polygons).envelope).ends)
    wall = shapely.STRtree(walls).query(widened, "intersects")[1]
    return [*shapely.boundary(widened), *walls[np.unique(wall)]]


def tiles_of(polygons: Any) -> Any:
    """The polygons without overlaps or narrow gaps, sharing their vertices. None for one that others cover whole."""
    gaps = _narrow_gaps(polygons)
    faces, inner = faces_between([*shapely.boundary(polygons), *_lines_across(gaps, polygons)])
    points = shapely.points(inner)
    owner = polygons_at(polygons, points, 0.0)
    is_sliver = (shapely.area(faces) < _LEAST_GAP_AREA) | (shapely.area(faces) < 0.02 * shapely.length(faces))
    filled = (owner < 0) & (is_sliver | (polygons_at(gaps, points, 0.0) >= 0))
    owner[filled] = polygons_at(polygons, points[filled], 10 * GAP_METRES)
    return merged_faces(faces, owner, len(polygons))


def shared_sides(tiles: Any) -> tuple[Integers, Any]:
    """Each straight side that two tiles share: the pair, and its two ends."""
    parts, tile = shapely.get_parts(tiles, return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    start = np.flatnonzero(ring[1:] == ring[:-1])
    ends = np.sort(np.column_stack([xy[start] @ [1, 1j], xy[start + 1] @ [1, 1j]]), axis=1)
    side = pd.MultiIndex.from_arrays([*ends.real.T, *ends.imag.T]).factorize()[0]
    order = np.argsort(side, kind="stable")
    twin = np.flatnonzero(np.diff(side[order]) == 0)
    pairs = tile[part[ring[start]]][np.column_stack([order[twin], order[twin + 1]])]
    shared = ends[order[twin]]
    apart = pairs[:, 0] != pairs[:, 1]
    return np.sort(pairs[apart], axis=1), np.stack([shared.real, shared.imag], axis=2)[apart]
