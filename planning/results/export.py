"""A result in the formats that other programs read."""

import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import geopandas
import pyogrio

from ...solvers.errors import InputError
from ..catalogue.language import language, tr
from .files import check_writable, replacing, write_text
from .flat_tables import DEGREES, flat_table
from .geopackage import read_result, write_geopackage
from .gpx import gpx_text
from .kml import kml_text
from .result import Layer, Result
from .workbook import write_workbook

_LONGEST_TEXT = 254  # bytes, in a shapefile
_NOTES_FILE = "README.txt"
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r\n]")


def _inert(value: Any) -> Any:
    """A spreadsheet would run text that begins like a formula, unless an apostrophe comes first."""
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def _write_csv(layer: Layer, folder: Path) -> None:
    """As spreadsheets in the user's language expect it."""
    plain = flat_table(layer)
    table = plain.map(_inert, na_action="ignore").astype(plain.dtypes.to_dict()).convert_dtypes()
    separator, decimal = (";", ",") if language() == "pt_BR" else (",", ".")
    table.rename(columns=_inert).to_csv(
        folder / f"{layer.name}.csv",
        sep=separator,
        decimal=decimal,
        index=False,
        encoding="utf-8-sig",
        lineterminator="\r\n",
    )


def _write_geojson(layer: Layer, folder: Path, credit: str) -> None:
    frame = layer.frame.to_crs(DEGREES) if layer.shape and layer.frame.crs else layer.frame
    options = {"RFC7946": "YES", "DESCRIPTION": credit} if credit else {"RFC7946": "YES"}
    pyogrio.write_dataframe(frame, folder / f"{layer.name}.geojson", layer_options=options)


def _shapefile_losses(rows: geopandas.GeoDataFrame, path: Path) -> Iterator[str]:
    table = rows.drop(columns=rows.geometry.name)
    names = [f"{full} → {short}" for full, short in zip(table, pyogrio.read_info(path)["fields"]) if full != short]
    if names:
        yield tr("In {file}, field names were shortened: {names}.", file=path.name, names=", ".join(names))
    texts = table.select_dtypes(["object", "string"])
    if cut := [name for name in texts if any(len(str(text).encode()) > _LONGEST_TEXT for text in set(texts[name]))]:
        yield tr(
            "In {file}, texts of over {limit} characters were cut, in: {names}. A GeoPackage keeps them whole.",
            file=path.name,
            limit=_LONGEST_TEXT,
            names=", ".join(cut),
        )


def _write_shapefile(layer: Layer, folder: Path) -> list[str]:
    """A shapefile holds one kind of shape, and a table goes beside it as CSV. Returns what the format has changed."""
    if not (isinstance(layer.frame, geopandas.GeoDataFrame) and layer.shape):
        _write_csv(layer, folder)
        return []
    losses: list[str] = []
    kinds = layer.frame.geom_type.replace({"MultiLineString": "LineString", "MultiPolygon": "Polygon"})
    for kind, rows in layer.frame.groupby(kinds.fillna(kinds.dropna().iloc[0])):
        name = layer.name if kinds.nunique() == 1 else f"{layer.name}_{kind.lower()}"
        pyogrio.write_dataframe(rows, folder / f"{name}.shp", encoding="UTF-8")
        losses += _shapefile_losses(rows, folder / f"{name}.shp")
    return losses


def _write_folder(result: Result, folder: Path, file_format: str) -> list[str]:
    """A file for each layer, and one with the credits and losses, for which these formats have no sure place."""
    folder.mkdir()
    credit = " · ".join(result.credits)
    losses = []
    for layer in result.layers:
        if file_format == "shp":
            losses += _write_shapefile(layer, folder)
        elif file_format == "geojson":
            _write_geojson(layer, folder, credit)
        else:
            _write_csv(layer, folder)
    if notes := [*result.credits, *losses]:
        (folder / _NOTES_FILE).write_text("\n\n".join(notes) + "\n", encoding="utf-8")
    return losses


_FILE_PER_LAYER = ("shp", "geojson", "csv")
FORMATS = ("gpkg", "kml", *_FILE_PER_LAYER, "xlsx", "gpx")


def export_result(source: str | Path, target: str | Path, file_format: str) -> list[str]:
    """Write a result's GeoPackage as a file (`gpkg`, `kml`, `xlsx`, `gpx`) or a new folder (`shp`, `geojson`, `csv`).

    Returns sentences on what the format could not keep, such as long field names.
    """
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
    elif file_format == "gpx":
        write_text(target, gpx_text(result))
    elif file_format == "xlsx":
        with replacing(target) as partial:
            return write_workbook(result, partial)
    else:
        with replacing(target) as partial, warnings.catch_warnings(action="ignore"):  # GDAL's, of those losses
            return _write_folder(result, partial, file_format)
    return []
