"""Where each row of a layer or table lies."""

import re
from typing import Any, NamedTuple

import geopandas
import numpy as np
import pyproj
import shapely

from ...solvers.arrays import Flags, Floats
from ...solvers.errors import InputError
from ..catalogue.folding import fold
from ..tables import Table
from .angles import angle
from .one_column import column_shapes, holds_shapes, shape_column

WGS84 = pyproj.CRS(4326)
USUAL_PAIRS = (
    (("longitude", "lon", "long", "lng", "longitud", "stop_lon"), ("latitude", "lat", "latitud", "stop_lat")),
    (
        ("x", "coord_x", "x_coord", "coordenada_x", "x_coordinate", "point_x", "utm_x", "x_utm"),
        ("y", "coord_y", "y_coord", "coordenada_y", "y_coordinate", "point_y", "utm_y", "y_utm"),
    ),
    (("easting", "east", "leste", "este", "utm_e", "e"), ("northing", "north", "norte", "utm_n", "n")),
)
# Failing those, the only two columns with these words in their names, such as NU_LATITUDE or lat_wgs84.
_COORDINATE_WORDS = (r"longitud|(?<![a-z])(lon|long|lng)(?![a-z])", r"latitud|(?<![a-z])lat(?![a-z])")
_SAMPLE_ROWS = 1000


class _Raw(NamedTuple):
    xy: Floats
    crs: pyproj.CRS | None
    unordered: Flags | None = None  # the rows whose two numbers may come in either order


class Coordinates(NamedTuple):
    xy: Floats  # NaN where a row has none
    crs: pyproj.CRS

    def to(self, crs: pyproj.CRS) -> Floats:
        """The points in another system, and NaN where they have no place in it."""
        xy = np.column_stack(pyproj.Transformer.from_crs(self.crs, crs, always_xy=True).transform(*self.xy.T))
        xy[~np.isfinite(xy).all(axis=1)] = np.nan
        return xy


def _inner_points(shapes: Any) -> Floats:
    """A shape's centroid, or a point inside it where the centroid is outside."""
    points = shapes.copy()
    others = np.flatnonzero((shapely.get_type_id(shapes) > 0) & np.isfinite(shapely.bounds(shapes)).all(axis=1))
    points[others] = shapely.centroid(shapes[others])
    outside = others[~shapely.intersects(shapes[others], points[others])]
    points[outside] = shapely.point_on_surface(shapely.make_valid(shapes[outside]))
    return shapely.bounds(points)[:, :2]


def _coordinate_columns(table: Table, x_field: str | None, y_field: str | None) -> tuple[str, str] | None:
    look = table.unrecorded()
    for x_names, y_names in USUAL_PAIRS:
        x = look.find(x_field, x_names)
        y = look.find(y_field, y_names)
        if x and y:
            return x, y
    xs, ys = (
        [look.find(chosen)] if chosen else [name for name in table.columns if re.search(word, fold(name))]
        for chosen, word in zip((x_field, y_field), _COORDINATE_WORDS)
    )
    return (str(xs[0]), str(ys[0])) if len(xs) == len(ys) == 1 and xs != ys else None


def _coordinate_values(table: Table, column: str) -> Floats:
    values = table.numbers_or_nan(column, mark=".")
    unread = np.flatnonzero(np.isnan(values))
    values[unread] = [angle(text) for text in table.take(unread).keys(column)]
    return values


def _from_one_column(table: Table, column: str) -> _Raw:
    table.reading.take_column("point", column)
    shapes, unordered, crs = column_shapes(table, column)
    return _Raw(_inner_points(shapes), crs, unordered)


def _has_shapes(frame: Any) -> bool:
    is_layer = isinstance(frame, geopandas.GeoDataFrame) and frame.active_geometry_name in frame.columns
    return is_layer and bool(frame.geometry.notna().any())


def has_coordinates(table: Table) -> bool:
    return _has_shapes(table.frame) or bool(_coordinate_columns(table.unrecorded(), None, None) or shape_column(table))


def _raw_points(table: Table, x_field: str | None, y_field: str | None) -> _Raw:
    frame = table.frame
    if _has_shapes(frame) and not (x_field or y_field):
        known = frame.crs is not None and frame.crs.geodetic_crs and not frame.crs.name.lower().startswith("undefined")
        return _Raw(_inner_points(frame.geometry.to_numpy()), frame.crs if known else None)
    chosen = table.find(x_field or y_field)
    if chosen and holds_shapes(table, chosen):
        return _from_one_column(table, chosen)
    if columns := _coordinate_columns(table, x_field, y_field):
        xy = np.column_stack([_coordinate_values(table, column) for column in columns])
        if chosen or np.isfinite(xy).all(axis=1).any() or not shape_column(table):
            table.reading.take_column("x", columns[0], label="X")
            table.reading.take_column("y", columns[1], label="Y")
            return _Raw(xy, None)
    if column := shape_column(table):
        return _from_one_column(table, column)
    raise InputError(
        "{file} has no points and no coordinate columns. Name them longitude and latitude, or choose them as its "
        "X and Y fields. Its columns are: {names}.",
        file=table.file,
        names=", ".join(table.columns[:40]),
    )


def _named_crs(name: str, file: str) -> pyproj.CRS:
    try:
        crs = pyproj.CRS(name.strip())
    except pyproj.exceptions.CRSError:
        crs = None
    if crs is None or not (crs.is_geographic or crs.is_projected):
        raise InputError(
            "“{name}”, given for {file}, is not a known coordinate system. Give a code such as EPSG:4326.",
            name=name[:60],
            file=file,
        )
    return crs


def _pairs_in_order(points: Coordinates, pairs: Flags, plane: pyproj.CRS | None) -> Coordinates:
    """Bare pairs are read in the order that puts them nearer the city, and failing that with the latitude first."""
    exchanged = Coordinates(np.where(pairs[:, None], points.xy[:, ::-1], points.xy), points.crs)
    readings = (exchanged, points) if points.crs.is_geographic else (points, exchanged)
    if plane is None:
        return readings[0]

    def distance(reading: Coordinates) -> float:
        sample = Coordinates(reading.xy[pairs][:: pairs.sum() // _SAMPLE_ROWS + 1], reading.crs)
        return float(np.median(np.nan_to_num(np.hypot(*sample.to(plane).T), nan=np.inf)))

    return min(readings, key=distance)


def row_coordinates(
    table: Table,
    streets_crs: pyproj.CRS,
    x_field: str | None,
    y_field: str | None,
    crs_name: str | None,
    plane: pyproj.CRS | None = None,
) -> Coordinates:
    """From the rows' shapes or coordinate columns. Where no system is known, it is WGS 84 or that of the streets.

    `plane` has the city at its origin.
    """
    xy, crs, unordered = _raw_points(table, x_field, y_field)
    if crs_name:
        crs = _named_crs(crs_name, table.file)
    given: Any = np.isfinite(xy).all(axis=1)
    if crs is None:
        in_degrees = (np.abs(xy[given & xy.any(axis=1)]) <= 360).all(axis=1)
        crs = WGS84 if 2 * in_degrees.sum() >= in_degrees.size or not streets_crs.is_projected else streets_crs
    if crs.is_geographic:
        given &= xy.any(axis=1)  # registers write 0, 0 for an unknown place
    points = Coordinates(np.where(given[:, None], xy, np.nan), crs)
    if unordered is None or not (unordered & given).any():
        return points
    return _pairs_in_order(points, unordered & given, plane)
