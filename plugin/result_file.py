"""What a result's GeoPackage says of itself. It is read through QGIS, which may be holding the file open."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from qgis.core import QgsVectorLayer

_STYLES = "layer_styles"  # written after all the layers


def _pairs(path: Path, query: str) -> dict[str, str]:
    table = QgsVectorLayer(f"{path}|subset={query}", "", "ogr", QgsVectorLayer.LayerOptions(False))
    return dict(row.attributes() for row in table.getFeatures()) if table.isValid() else {}


def stored_record(path: Path) -> dict[str, Any]:
    """The `figures` and the `parameters` of the run."""
    rows = _pairs(path, "SELECT key, value FROM tabuleiro_run WHERE key IN ('figures', 'parameters')")
    return {key: json.loads(rows.get(key, "{}")) for key in ("figures", "parameters")}


def change_stamps(path: Path) -> dict[str, str]:
    """When each table was last changed."""
    return _pairs(path, "SELECT table_name, last_change || '' FROM gpkg_contents")


def changed_layers(path: Path, names: list[str], written: dict[str, str] | None) -> list[str]:
    """Those of the layers that were changed since they had the stamps `written`, or else since the file was made."""
    stamps = change_stamps(path)
    if written:
        return [name for name in names if stamps.get(name) != written.get(name)]
    return [name for name in names if _STYLES in stamps and stamps.get(name, "") > stamps[_STYLES]]
