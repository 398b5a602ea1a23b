"""Where each row of a layer or table lies."""

import re
from typing import Any, NamedTuple

import geopandas
import numpy as np
import pyproj
import shapely

from ...solvers.arrays import Floats
from ...solvers.errors import InputError
from ..tables import Table
from ..tables.words import fold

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
_PART = r"(\d{1,3}(?:[.,]\d+)?)"
# Folding turns º, which is often typed for °, into o.
_ANGLE = re.compile(
    rf"""([-+nsewol]?) ?{_PART}(?:[°o] ?{_PART}['′’] ?(?:{_PART}["”'′’]*)?|°)? ?([nsewol]?)""", re.ASCII
)
_SHAPE_COLUMNS = ("wkt", "geometry", "geom", "the_geom", "geometria")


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
    for x_names, y_names in USUAL_PAIRS:
        x, y = table.find(x_field, x_names), table.find(y_field, y_names)
        if x and y:
            return x, y
    xs, ys = (
        [table.find(chosen)] if chosen else [name for name in table.columns if re.search(word, fold(name))]
        for chosen, word in zip((x_field, y_field), _COORDINATE_WORDS)
    )
    return (str(xs[0]), str(ys[0])) if len(xs) == len(ys) == 1 else None


def _angle(text: str) -> float:
    """Degrees from folded text such as 30°03'12.5"s or 51,2 w."""
    match = _ANGLE.fullmatch(text[:60])
    if not match:
        return np.nan
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in match.group(2, 3, 4))
    negative = match[1] == "-" or (match[5] or match[1]) in ("s", "w", "o")
    return np.nan if max(minutes, seconds) > 60 else (degrees + minutes / 60 + seconds / 3600) * (1 - 2 * negative)


def _coordinate_values(table: Table, column: str) -> Floats:
    values = table.numbers_or_nan(column, mark=".")
    unread = np.flatnonzero(np.isnan(values))
    values[unread] = [_angle(text) for text in table.take(unread).keys(column)]
    return values


def _raw_points(table: Table, x_field: str | None, y_field: str | None) -> tuple[Floats, pyproj.CRS | None]:
    frame = table.frame
    has_shapes = isinstance(frame, geopandas.GeoDataFrame) and frame.active_geometry_name in frame.columns
    if has_shapes and not (x_field or y_field) and frame.geometry.notna().any():
        known = frame.crs is not None and frame.crs.geodetic_crs and not frame.crs.name.lower().startswith("undefined")
        return _inner_points(frame.geometry.to_numpy()), frame.crs if known else None
    if columns := _coordinate_columns(table, x_field, y_field):
        return np.column_stack([_coordinate_values(table, column) for column in columns]), None
    if column := table.find(None, _SHAPE_COLUMNS):
        return _inner_points(shapely.from_wkt(table.texts(column), on_invalid="ignore")), None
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


def row_coordinates(
    table: Table, streets_crs: pyproj.CRS, x_field: str | None, y_field: str | None, crs_name: str | None
) -> Coordinates:
    """From the rows' shapes or coordinate columns. Where no system is known, it is WGS 84 or that of the streets."""
    xy, crs = _raw_points(table, x_field, y_field)
    if crs_name:
        crs = _named_crs(crs_name, table.file)
    given: Any = np.isfinite(xy).all(axis=1)
    if crs is None:
        in_degrees = (np.abs(xy[given & xy.any(axis=1)]) <= 360).all(axis=1)
        crs = WGS84 if 2 * in_degrees.sum() >= in_degrees.size or not streets_crs.is_projected else streets_crs
    if crs.is_geographic:
        given &= xy.any(axis=1)  # registers write 0, 0 for an unknown place
    return Coordinates(np.where(given[:, None], xy, np.nan), crs)
