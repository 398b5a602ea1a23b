"""Where the engine's Python is, and the environment in which it starts."""

from __future__ import annotations

import os
from pathlib import Path

PLUGIN_FOLDER = Path(__file__).resolve().parents[1]

# These point at QGIS's own libraries and data, which the engine's wheels must not pick up.
_QGIS_PREFIXES = ("PYTHON", "PROJ_", "GDAL_", "GEOTIFF_", "QT_", "QGIS_")


def engine_python() -> Path | None:
    """The interpreter that TABULEIRO_PYTHON names, or else the one that `make` builds."""
    candidates = [os.environ.get("TABULEIRO_PYTHON"), PLUGIN_FOLDER / ".venv" / "bin" / "python"]
    return next((Path(path) for path in candidates if path and Path(path).is_file()), None)


def engine_environment() -> dict[str, str]:
    return {name: value for name, value in os.environ.items() if not name.upper().startswith(_QGIS_PREFIXES)}
