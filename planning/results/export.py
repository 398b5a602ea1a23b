"""A result in the formats that other programs read."""

import re
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import geopandas
import pandas as pd
import pyogrio

from ...solvers.errors import InputError
from ..catalogue.language import language
from .files import check_writable, replacing, write_text
from .geopackage import read_result, write_geopackage
from .kml import kml_text
from .result import Layer

_DEGREES = "EPSG:4326"
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r\n]")


def _inert(value: Any) -> Any:
    """A spreadsheet would run text that begins like a formula, unless an apostrophe comes first."""
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def _write_csv(layer: Layer, folder: Path) -> None:
    """As spreadsheets in the user's language expect it. Points get coordinates; other shapes would overflow a cell."""
    table = pd.DataFrame(layer.frame.drop(columns="geometry", errors="ignore")).map(_inert, na_action="ignore")
    table = table.astype(layer.frame.dtypes[table.columns].to_dict()).convert_dtypes()
    if layer.shape == "point" and layer.frame.crs:
        points = layer.frame.geometry.representative_point().to_crs(_DEGREES)
        places = pd.DataFrame({"longitude": points.x.round(7), "latitude": points.y.round(7)})
        table = table.rename(columns={name: f"{name}_input" for name in table if name.casefold() in places}).join(
            places
        )
    separator, decimal = (";", ",") if language() == "pt_BR" else (",", ".")
    table.rename(columns=_inert).to_csv(
        folder / f"{layer.name}.csv",
        sep=separator,
        decimal=decimal,
        index=False,
        encoding="utf-8-sig",
        lineterminator="\r\n",
    )


def _write_geojson(layer: Layer, folder: Path) -> None:
    frame = layer.frame.to_crs(_DEGREES) if layer.shape and layer.frame.crs else layer.frame
    pyogrio.write_dataframe(frame, folder / f"{layer.name}.geojson", layer_options={"RFC7946": "YES"})


def _write_shapefile(layer: Layer, folder: Path) -> None:
    """A shapefile holds one kind of shape, and a table goes beside it as CSV."""
    if not (isinstance(layer.frame, geopandas.GeoDataFrame) and layer.shape):
        _write_csv(layer, folder)
        return
    kinds = layer.frame.geom_type.replace({"MultiLineString": "LineString", "MultiPolygon": "Polygon"})
    for kind, rows in layer.frame.groupby(kinds.fillna(kinds.dropna().iloc[0])):
        name = layer.name if kinds.nunique() == 1 else f"{layer.name}_{kind.lower()}"
        pyogrio.write_dataframe(rows, folder / f"{name}.shp", encoding="UTF-8")


_FILE_PER_LAYER: dict[str, Callable[[Layer, Path], None]] = {
    "shp": _write_shapefile,
    "geojson": _write_geojson,
    "csv": _write_csv,
}
FORMATS = ("gpkg", "kml", *_FILE_PER_LAYER)


def export_result(source: str | Path, target: str | Path, file_format: str) -> None:
    """Write a result's GeoPackage as one file (`gpkg`, `kml`) or as a new folder (`shp`, `geojson`, `csv`)."""
    target = Path(target)
    if file_format not in FORMATS:
        raise InputError("“{name}” is not a format. Use one of: {names}.", name=file_format, names=", ".join(FORMATS))
    result = read_result(source)
    if target.exists() and (file_format in _FILE_PER_LAYER or target.samefile(source)):
        raise InputError("{file} already exists, and would be lost. Choose another name.", file=str(target))
    check_writable(target)
    if file_format == "gpkg":
        write_geopackage(result, target)
    elif file_format == "kml":
        write_text(target, kml_text(result))
    else:
        with replacing(target) as partial, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of the field names that a shapefile shortens
            partial.mkdir()
            for layer in result.layers:
                _FILE_PER_LAYER[file_format](layer, partial)
