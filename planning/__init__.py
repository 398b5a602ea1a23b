"""Geodata in, layers out: nothing here knows of QGIS."""

from ..old_paths import keep_old_paths

keep_old_paths()
