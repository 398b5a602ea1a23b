"""The panel's inputs, kept in the project as one versioned JSON entry."""

from __future__ import annotations

import json
from typing import Any

from qgis.core import QgsProject

VERSION = 1
_ENTRY = ("tabuleiro", "settings")


def _stored(project: QgsProject) -> dict[str, Any]:
    try:
        settings = json.loads(project.readEntry(*_ENTRY)[0])
    except ValueError:
        return {}
    return settings if isinstance(settings, dict) and isinstance(settings.get("version"), int) else {}


def are_newer(project: QgsProject) -> bool:
    """A later Tabuleiro's settings are neither read nor overwritten."""
    return _stored(project).get("version", 0) > VERSION


def read_settings(project: QgsProject) -> dict[str, dict[str, Any]]:
    """The state of each step, by its name."""
    return {} if are_newer(project) else {key: part for key, part in _stored(project).items() if isinstance(part, dict)}


def write_settings(project: QgsProject, settings: dict[str, dict[str, Any]]) -> None:
    if not are_newer(project):
        project.writeEntry(*_ENTRY, json.dumps({"version": VERSION, **settings}))
