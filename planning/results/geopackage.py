"""A result as one GeoPackage, with its styles and the record of its run."""

import json
import sqlite3
import warnings
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pyogrio

from ...solvers.errors import InputError
from .database_files import open_read_only, take_place
from .files import replacing
from .many_points import add_other_points, is_many_points
from .qml import layer_qml
from .result import Chart, Layer, Result
from .style import style_from_dict

FORMAT_VERSION = 2

_SYNCHRONOUS = "OGR_SQLITE_SYNCHRONOUS"
_STYLE_TABLE = """CREATE TABLE layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256), f_table_schema TEXT(256),
    f_table_name TEXT(256), f_geometry_column TEXT(256), styleName TEXT(30), styleQML TEXT, styleSLD TEXT,
    useAsDefault BOOLEAN, description TEXT, owner TEXT(30), ui TEXT(30), update_time DATETIME)"""
_STAMP_TRIGGER = """CREATE TRIGGER "tabuleiro_{table}_{change}" AFTER {change} ON "{table}" BEGIN
    UPDATE gpkg_contents SET last_change = strftime('%Y-%m-%dT%H:%M:%fZ', 'now') WHERE table_name = '{table}'; END"""


def describe_layers(result: Result) -> list[dict[str, Any]]:
    """All that is known of each layer but its rows."""
    return [layer.described() for layer in result.layers]


def _write_styles(database: sqlite3.Connection, result: Result) -> None:
    database.execute(_STYLE_TABLE)
    database.execute(
        "INSERT INTO gpkg_contents (table_name, data_type, identifier, srs_id) "
        "VALUES ('layer_styles', 'attributes', 'layer_styles', 0)"
    )
    database.executemany(
        "INSERT INTO layer_styles (f_table_catalog, f_table_schema, f_table_name, f_geometry_column, styleName, "
        "styleQML, useAsDefault) VALUES ('', '', ?, ?, 'Tabuleiro', ?, 1)",
        [(layer.name, "geom" if hasattr(layer.frame, "crs") else "", layer_qml(layer)) for layer in result.layers],
    )


def _stamp_changes(database: sqlite3.Connection, result: Result) -> None:
    """GDAL notes when a layer is edited, but not when SQL changes it. The note tells of stale figures."""
    for layer in result.layers:
        for change in ("INSERT", "UPDATE", "DELETE"):
            database.execute(_STAMP_TRIGGER.format(table=layer.name, change=change))


def _write_record(database: sqlite3.Connection, result: Result) -> None:
    record = {
        **{key: getattr(result, key) for key in ("tool", "parameters", "figures", "summary", "warnings", "credits")},
        "format_version": FORMAT_VERSION,
        "layers": describe_layers(result),
        "charts": [asdict(chart) for chart in result.charts],
        **({"answer": result.answer} if result.answer else {}),
    }
    database.execute("CREATE TABLE tabuleiro_run (key TEXT PRIMARY KEY, value TEXT)")
    rows = [(key, json.dumps(value, default=lambda number: number.item())) for key, value in record.items()]
    database.executemany("INSERT INTO tabuleiro_run VALUES (?, ?)", rows)


def _write_layer(layer: Layer, path: Path) -> None:
    options = {"dataset_options": {"VERSION": "1.2"}}  # QGIS 3.22 warns about 1.4
    if not is_many_points(layer):
        pyogrio.write_dataframe(layer.frame, path, layer.name, "GPKG", **options)
        return
    pyogrio.write_dataframe(
        layer.frame.head(1), path, layer.name, "GPKG", layer_options={"SPATIAL_INDEX": "NO"}, **options
    )
    with closing(sqlite3.connect(path)) as database, database:
        add_other_points(database, layer)


@contextmanager
def _without_waiting_for_disk() -> Iterator[None]:
    """GDAL would wait several times for each layer. The record's commit, which comes last, waits for them all."""
    usual = pyogrio.get_gdal_config_option(_SYNCHRONOUS)
    pyogrio.set_gdal_config_options({_SYNCHRONOUS: "OFF"})
    try:
        yield
    finally:
        pyogrio.set_gdal_config_options({_SYNCHRONOUS: usual})


def write_geopackage(result: Result, path: Path, finish: Callable[[Path, Path], None] = take_place) -> None:
    with replacing(path, finish) as partial, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        with _without_waiting_for_disk():
            for layer in result.layers:
                _write_layer(layer, partial)
        with closing(sqlite3.connect(partial)) as database, database:
            _write_styles(database, result)
            _write_record(database, result)
            _stamp_changes(database, result)
            # Any program shows a layer's description, and none but this one reads the record.
            credit = " · ".join(result.credits)
            database.execute("UPDATE gpkg_contents SET description = ? WHERE data_type = 'features'", [credit])


def _read_layer(path: str | Path, described: dict[str, Any]) -> Layer:
    style = described["style"] and style_from_dict(described["style"])
    views = tuple(described.get("views", ()))
    frame = pyogrio.read_dataframe(Path(path), layer=described["name"])  # as text, //server is taken for a URL
    return Layer(**{**described, "style": style, "views": views}, frame=frame)


def read_record(path: str | Path) -> dict[str, Any]:
    try:
        with closing(open_read_only(Path(path))) as database:
            record = {key: json.loads(value) for key, value in database.execute("SELECT * FROM tabuleiro_run")}
    except (sqlite3.Error, ValueError):
        raise InputError("{file} is not a Tabuleiro result. Choose a file that a tool wrote.", file=str(path)) from None
    if record.pop("format_version") > FORMAT_VERSION:
        raise InputError("{file} was written by a newer Tabuleiro. Update the plugin to open it.", file=str(path))
    return record


def read_result(path: str | Path) -> Result:
    """Open a GeoPackage that any version of Tabuleiro up to this one wrote."""
    record = read_record(path)
    record["layers"] = [_read_layer(path, layer) for layer in record["layers"]]
    return Result(**{**record, "charts": [Chart(**chart) for chart in record["charts"]]})
