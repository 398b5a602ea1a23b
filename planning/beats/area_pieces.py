"""An agency's reporting areas as the pieces of beats."""

from typing import Any

import geopandas
import numpy as np
import shapely

from ...solvers.arrays import Flags, Floats, Integers
from ...solvers.districting.problem import parts_of
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..entry.monitor import Monitor
from ..points import place_table, split_network
from ..streets.network import Network
from ..tables import Table
from .districts import read_districts
from .pieces import Pieces
from .polygons import GAP_METRES, apart_from_streets, features_holding, polygons_at, read_shapes, shared_sides, tiles_of

_CORNER_SHARE = 0.2  # of the smaller area's width: a border shorter than this and than a gap is only a corner
_LEAST_BORDER = 1.0  # metres
_FAR_METRES = 2000.0  # from an area to its street: beyond it, the streets may well not cover the area


def _neighbours(shapes: Any, tiles: Any) -> Integers:
    """Areas that share a border. A very short one counts only for those that have no other way to the rest."""
    sides, ends = shared_sides(tiles)
    pairs, pair = np.unique(sides, axis=0, return_inverse=True)
    lengths = np.bincount(pair, np.hypot(*(ends[:, 1] - ends[:, 0]).T), len(pairs))
    is_long = lengths >= np.minimum(GAP_METRES, _CORNER_SHARE * np.sqrt(shapely.area(shapes)[pairs].min(axis=1)))
    covered = np.flatnonzero(shapely.is_missing(tiles))
    covers = polygons_at(tiles, shapely.point_on_surface(shapes[covered]), GAP_METRES)
    links = np.concatenate([pairs[is_long], np.column_stack([covered, covers])[covers >= 0]])
    part = parts_of(links, np.zeros(len(shapes), np.int64))
    return np.concatenate([links, pairs[(part[pairs[:, 0]] != part[pairs[:, 1]]) & (lengths >= _LEAST_BORDER)]])


def _at_streets(
    network: Network, usable: Flags, places: Floats, file: str, monitor: Monitor
) -> tuple[Network, Integers]:
    """The network with a junction at the spot nearest to each place, and those junctions."""
    points = geopandas.GeoDataFrame(geometry=network.ground.from_plane(shapely.points(places)))
    placed = place_table(network, Table(points, file), "areas", monitor, usable=usable, limit=np.inf)
    far = int((placed.distance > _FAR_METRES).sum())
    if far == len(places):
        raise apart_from_streets(file)
    if far:
        text = tr(
            "The middle of {count:,} area is over {km:g} km from any street. Its time is that of the nearest street.",
            "The middles of {count:,} areas are over {km:g} km from any street. Their times are those of the nearest "
            "streets.",
            count=far,
            km=_FAR_METRES / 1000,
        )
        monitor.warn(text)
    split, (junctions,), _ = split_network(network, placed)
    return split, junctions


def _rows_to_divide(table: Table, shapes: Any, network: Network, options: Options, monitor: Monitor) -> Integers:
    rows = np.flatnonzero(shapely.area(shapes) > 0)
    if count := len(shapes) - len(rows):
        text = tr(
            "{count:,} row of {file} has no polygon, and gets no beat.",
            "{count:,} rows of {file} have no polygon, and get no beat.",
            count=count,
            file=table.file,
        )
        monitor.warn(text)
    if options["study_area"] is not None and len(rows):
        outline = shapely.union_all(read_shapes(options["study_area"], ("Polygon",), network.ground)[1])
        rows = rows[features_holding(np.array([outline]), shapes[rows]) >= 0]
    if not len(rows):
        raise apart_from_streets(table.file)
    return rows


def area_pieces(network: Network, usable: Flags, options: Options, monitor: Monitor) -> Pieces:
    """The areas of the study area and the districts, each reached on the nearest of the `usable` segments."""
    monitor.begin(tr("Finding the neighbours of each area"))
    table, shapes = read_shapes(options["areas"], ("Polygon",), network.ground)
    rows = _rows_to_divide(table, shapes, network, options, monitor)
    districts, district = read_districts(options["within"], shapes[rows], network.ground, monitor)
    rows = rows[district >= 0]
    places = shapely.get_coordinates(shapely.centroid(shapes[rows]))
    split, junctions = _at_streets(network, usable, places, table.file, monitor)
    tiles = tiles_of(shapes[rows])
    return Pieces(
        network=split,
        source=table,
        rows=rows,
        shapes=shapes[rows],
        tiles=tiles,
        ends=np.column_stack([junctions, junctions]),
        places=places,
        links=_neighbours(shapes[rows], tiles),
        district=district[district >= 0],
        districts=districts,
    )
