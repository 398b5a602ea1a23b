"""Writes a layer of very many points into a GeoPackage, several times as fast as GDAL does from Python."""

import sqlite3
from typing import Any

import numpy as np
import pandas as pd
import shapely

from .result import Layer

FEWEST = 200_000  # a smaller layer is quick anyway, and so gets its spatial index
_BATCH = 100_000

# The GeoPackage's header for a shape without an envelope, and then a point in well-known binary.
_POINT = np.dtype(
    [("magic", "S2"), ("version", "u1"), ("flags", "u1"), ("system", "<i4"), ("wkb", "S5"), ("xy", "<f8", 2)]
)
_LITTLE_ENDIAN = 1
_WKB_POINT = b"\x01\x01\x00\x00\x00"


def _is_plain(column: pd.Series) -> bool:
    if isinstance(column.dtype, np.dtype) and column.dtype != object:
        return column.dtype.kind in "if" or (column.dtype.kind == "M" and not column.hasnans)
    return pd.api.types.infer_dtype(column, skipna=False) == "string" and not column.hasnans


def is_many_points(layer: Layer) -> bool:
    if len(layer.frame) < FEWEST or layer.shape != "point" or "fid" in layer.frame:
        return False
    shapes = layer.frame.geometry.to_numpy()
    are_simple = (shapely.get_type_id(shapes) == 0) & ~shapely.is_empty(shapes) & ~shapely.has_z(shapes)
    return bool(are_simple.all()) and all(
        _is_plain(column) for _, column in layer.frame.drop(columns="geometry").items()
    )


def _cells(column: pd.Series) -> list[Any]:
    return (np.datetime_as_string(column.to_numpy(), "ms") if column.dtype.kind == "M" else column).tolist()


def _blobs(shapes: Any, system: int) -> list[bytes]:
    points = np.zeros(len(shapes), _POINT)
    points["magic"] = b"GP"
    points["flags"] = _LITTLE_ENDIAN
    points["system"] = system
    points["wkb"] = _WKB_POINT
    points["xy"] = shapely.get_coordinates(shapes)
    return points.view(f"V{_POINT.itemsize}").tolist()


def add_other_points(database: sqlite3.Connection, layer: Layer) -> None:
    """To a table that GDAL has made of the layer's first row, with no spatial index."""
    (system,) = database.execute("SELECT srs_id FROM gpkg_contents WHERE table_name = ?", [layer.name]).fetchone()
    fields = layer.frame.columns.drop("geometry")
    # The name is the tool's own, and every value is bound.
    insert = f'INSERT INTO "{layer.name}" VALUES (NULL, ?{", ?" * len(fields)})'  # nosec B608
    counter = f"trigger_insert_feature_count_{layer.name}"  # GDAL's, which would double the time
    (trigger,) = database.execute("SELECT sql FROM sqlite_master WHERE name = ?", [counter]).fetchone()
    database.execute(f'DROP TRIGGER "{counter}"')
    for first in range(1, len(layer.frame), _BATCH):
        rows = layer.frame.iloc[first : first + _BATCH]
        database.executemany(insert, zip(_blobs(rows.geometry, system), *(_cells(rows[field]) for field in fields)))
    database.execute(trigger)
    database.execute(
        "UPDATE gpkg_ogr_contents SET feature_count = ? WHERE table_name = ?", [len(layer.frame), layer.name]
    )
    database.execute(
        "UPDATE gpkg_contents SET min_x = ?, min_y = ?, max_x = ?, max_y = ? WHERE table_name = ?",
        [*layer.frame.total_bounds.tolist(), layer.name],
    )
