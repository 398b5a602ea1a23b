"""A network as plain arrays and back. Unlike a pickle, they can make nothing but the classes named here."""

import dataclasses
import datetime
import json
from collections.abc import Mapping
from typing import Any

import geopandas
import numpy as np
import pandas as pd
import pyproj
import shapely

from ...solvers.profiles import Rules, Turns
from ...solvers.travel import Streets
from ..opening.ground import Ground
from ..opening.journal import LeftOut, Reading
from ..results.result import Layer
from ..results.style import Category, Sizing, Style, Symbol
from .network import Network

_RECORDS = {
    kind.__name__: kind
    for kind in (Network, Ground, Rules, Turns, Layer, Style, Category, Sizing, Symbol, Reading, LeftOut)
}
_TIMES: dict[str, Any] = {kind.__name__: kind for kind in (datetime.date, datetime.time, datetime.datetime)}
_PLAIN = (type(None), bool, int, float, str)
_OUTLINE = "outline"  # the array that holds JSON: a plain value, or a list of a kind and its parts


class UnpackableError(TypeError):
    """A value would not come back as it is."""


class _Packer:
    def __init__(self) -> None:
        self.arrays: dict[str, Any] = {}

    def _tagged(self, kind: str, *parts: Any) -> list[Any]:
        return [kind, *map(self.pack, parts)]

    def _shapes(self, shapes: Any) -> list[Any]:
        kinds = np.unique(shapely.get_type_id(shapes)).tolist()
        xy = shapely.get_coordinates(shapes)
        if kinds == [shapely.GeometryType.POINT]:
            return self._tagged("points", xy)
        if kinds == [shapely.GeometryType.LINESTRING]:
            return self._tagged("lines", xy, shapely.get_num_coordinates(shapes))
        raise UnpackableError(kinds)

    def _array(self, array: Any) -> list[Any]:
        if array.dtype != object:
            name = str(len(self.arrays))
            self.arrays[name] = array
            return ["array", name]
        if len(array) and isinstance(array[0], shapely.Geometry):
            return self._shapes(array)
        return ["objects", *(value if type(value) in _PLAIN else self.pack(value) for value in array)]

    def _column(self, column: pd.Series) -> Any:
        dtype = column.dtype
        if isinstance(dtype, np.dtype):
            return self._array(column.to_numpy())
        if isinstance(column, geopandas.GeoSeries):
            return self._tagged("geometry", column.to_numpy(), column.crs)
        if pd.api.types.pandas_dtype(str(dtype)) != dtype:
            raise UnpackableError(dtype)
        codes, distinct = pd.factorize(column)
        values = distinct.astype(str) if isinstance(dtype, pd.DatetimeTZDtype) else distinct
        return self._tagged("coded", str(dtype), values.to_numpy(object), codes)

    def _record(self, record: Any) -> list[Any]:
        names = getattr(record, "_fields", None) or [field.name for field in dataclasses.fields(record) if field.init]
        values = {name: getattr(record, name) for name in names}
        return self._tagged("record", type(record).__name__, {n: v for n, v in values.items() if not callable(v)})

    def pack(self, value: Any) -> Any:
        kind = type(value)
        if kind in _PLAIN:
            return value
        if kind in (list, tuple, set):
            return self._tagged(kind.__name__, *value)
        if kind is dict:
            return self._tagged("dict", list(value), list(value.values()))
        if kind in _RECORDS.values():
            return self._record(value)
        if kind in _TIMES.values():
            return ["time", kind.__name__, value.isoformat()]
        return self._other(value)

    def _other(self, value: Any) -> Any:
        if isinstance(value, np.ndarray):
            return self._array(value)
        if isinstance(value, np.number | np.bool_ | np.str_):
            return value.item()
        if isinstance(value, Streets):
            return self._tagged("streets", tuple(value), value.rules)
        if isinstance(value, pyproj.CRS):
            return ["crs", value.srs]
        if isinstance(value, geopandas.GeoDataFrame):
            columns = ["list", *(self._column(column) for _, column in value.items())]
            return [*self._tagged("frame", list(value), value.index.to_numpy(), value.geometry.name), columns]
        raise UnpackableError(type(value))


def _frame(names: list[str], index: Any, geometry: str, columns: list[Any]) -> geopandas.GeoDataFrame:
    series = [pd.Series(column, index, column.dtype, copy=False) for column in columns]
    frame = pd.concat(series, axis="columns").set_axis(names, axis="columns")
    return geopandas.GeoDataFrame(frame, geometry=geometry)


_BUILDERS: dict[str, Any] = {
    "list": lambda *items: list(items),
    "tuple": lambda *items: items,
    "set": lambda *items: set(items),
    "dict": lambda keys, values: dict(zip(keys, values)),
    "objects": lambda *items: np.fromiter(items, object, len(items)),
    "points": shapely.points,
    "lines": lambda xy, sizes: shapely.linestrings(xy, indices=np.repeat(np.arange(len(sizes)), sizes)),
    "geometry": geopandas.array.GeometryArray,
    "coded": lambda dtype, distinct, codes: pd.array(distinct, dtype).take(codes, allow_fill=True),
    "time": lambda kind, text: _TIMES[kind].fromisoformat(text),
    "record": lambda kind, values: _RECORDS[kind](**values),
    "streets": lambda parts, rules: Streets(*parts).with_rules(rules),
    "crs": pyproj.CRS,
    "frame": _frame,
}


def pack(value: Any) -> dict[str, Any]:
    packer = _Packer()
    outline = json.dumps(packer.pack(value))
    return {**packer.arrays, _OUTLINE: np.frombuffer(outline.encode(), np.uint8)}


def unpack(arrays: Mapping[str, Any]) -> Any:
    def build(item: list[Any]) -> Any:
        kind, *parts = item
        if kind == "array":
            return arrays[parts[0]]
        return _BUILDERS[kind](*[build(part) if type(part) is list else part for part in parts])

    return build(json.loads(arrays[_OUTLINE].tobytes()))
