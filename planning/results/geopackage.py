"""A result as one GeoPackage, with its styles and the record of its run."""

import json
import sqlite3
import warnings
from contextlib import closing
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pyogrio

from ...solvers.errors import InputError
from .files import replacing
from .qml import layer_qml
from .result import Figure, Layer, Result
from .style import style_from_dict

FORMAT_VERSION = 1

_STYLE_TABLE = """CREATE TABLE layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256), f_table_schema TEXT(256),
    f_table_name TEXT(256), f_geometry_column TEXT(256), styleName TEXT(30), styleQML TEXT, styleSLD TEXT,
    useAsDefault BOOLEAN, description TEXT, owner TEXT(30), ui TEXT(30), update_time DATETIME)"""


def describe_layers(result: Result) -> list[dict[str, Any]]:
    """All that is known of each layer but its rows."""
    return [
        {
            "name": layer.name,
            "title": layer.title,
            "style": layer.style and asdict(layer.style),
            "aliases": dict(layer.aliases),
            "visible": layer.visible,
            "in_report": layer.in_report,
        }
        for layer in result.layers
    ]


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


def _write_record(database: sqlite3.Connection, result: Result) -> None:
    record = {
        **{key: getattr(result, key) for key in ("tool", "parameters", "figures", "summary", "warnings", "credits")},
        "format_version": FORMAT_VERSION,
        "layers": describe_layers(result),
        "charts": [asdict(chart) for chart in result.charts],
    }
    database.execute("CREATE TABLE tabuleiro_run (key TEXT PRIMARY KEY, value TEXT)")
    rows = [(key, json.dumps(value, default=lambda number: number.item())) for key, value in record.items()]
    database.executemany("INSERT INTO tabuleiro_run VALUES (?, ?)", rows)


def _take_place(partial: Path, path: Path) -> None:
    """A file that QGIS holds open is rewritten through SQLite, or its old log would corrupt the new file."""
    if not (path.exists() and Path(f"{path}-wal").exists()):
        try:
            partial.replace(path)
            return
        except PermissionError:  # Windows keeps an open file from being replaced
            pass
    with closing(sqlite3.connect(partial)) as new, closing(sqlite3.connect(path, timeout=5)) as old:
        old.executescript("BEGIN IMMEDIATE; ROLLBACK")  # fails if locked, where a backup would wait for ever
        new.backup(old)


def write_geopackage(result: Result, path: Path) -> None:
    with replacing(path, _take_place) as partial, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for layer in result.layers:
            # QGIS 3.22 warns about GeoPackage 1.4.
            pyogrio.write_dataframe(layer.frame, partial, layer.name, "GPKG", dataset_options={"VERSION": "1.2"})
        with closing(sqlite3.connect(partial)) as database, database:
            _write_styles(database, result)
            _write_record(database, result)


def read_result(path: str | Path) -> Result:
    """Open a GeoPackage that any version of Tabuleiro up to this one wrote."""
    try:
        with closing(sqlite3.connect(f"{Path(path).resolve().as_uri()}?mode=ro", uri=True)) as database:
            record = {key: json.loads(value) for key, value in database.execute("SELECT * FROM tabuleiro_run")}
    except (sqlite3.Error, ValueError):
        raise InputError("{file} is not a Tabuleiro result. Choose a file that a tool wrote.", file=str(path)) from None
    if record.pop("format_version") > FORMAT_VERSION:
        raise InputError("{file} was written by a newer Tabuleiro. Update the plugin to open it.", file=str(path))
    record["layers"] = [
        Layer(
            **{**layer, "style": layer["style"] and style_from_dict(layer["style"])},
            frame=pyogrio.read_dataframe(path, layer=layer["name"]),
        )
        for layer in record["layers"]
    ]
    return Result(**{**record, "charts": [Figure(**chart) for chart in record["charts"]]})
