"""Points for a question that has no streets. None is left out, and a table need not say where its rows are."""

from collections.abc import Iterable
from dataclasses import replace

import geopandas
import numpy as np
import pandas as pd
import pyproj
import shapely

from ...solvers.errors import InputError
from ..catalogue.options import Options
from ..entry.monitor import Monitor
from ..tables import Table
from .coordinates import WGS84, Coordinates, has_coordinates, row_coordinates
from .placed import Placed
from .placing import read_rows
from .rejected import rejected_layer
from .weighing import placed_weights


def points_off_streets(table: Table, name: str, *, crs: pyproj.CRS | None, points: Coordinates | None = None) -> Placed:
    """The points are drawn in `crs`, or else in their own system."""
    points = points or Coordinates(np.full((len(table), 2), np.nan), WGS84)
    xy = points.to(crs or points.crs)
    shapes = np.where(np.isfinite(xy).all(axis=1), shapely.points(np.nan_to_num(xy)), np.array(None))
    attributes = pd.DataFrame(table.frame[table.columns]).rename(columns={"geometry": "geometry_input"})
    frame = geopandas.GeoDataFrame(attributes, geometry=shapes, crs=crs or points.crs)
    unknown = np.full(len(table), np.nan)
    none = rejected_layer(name, table.file, frame.iloc[:0], np.empty(0, np.int64), 0.0, visible=False)
    return Placed(
        replace(table, frame=frame), xy, xy, np.full(len(table), -1), unknown, unknown, np.ones(len(table)), none
    )


def read_off_streets(
    options: Options, name: str, monitor: Monitor, usual_weights: Iterable[str] = (), *, crs: pyproj.CRS | None = None
) -> Placed:
    """As `place_points`."""
    table, weight_field = read_rows(options, name, monitor, usual_weights)
    id_field = table.find(options[f"{name}_id_field"], role="id")
    if id_field and (twice := pd.Index(table.keys(id_field)).duplicated()).any():
        raise InputError("{file} has the id “{value}” twice. Keep one.", **table.fault(id_field, twice))
    fields = (options[f"{name}_x_field"], options[f"{name}_y_field"])
    points = None
    if any(fields) or has_coordinates(table):
        points = row_coordinates(table, crs or WGS84, *fields, options[f"{name}_crs"])
    placed = points_off_streets(table, name, crs=crs, points=points)
    return replace(placed, weight=placed_weights(table, weight_field, monitor))
