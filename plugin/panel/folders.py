"""Where the panel keeps its results: never in a temporary folder, so that a saved project finds them again."""

from __future__ import annotations

import time
from pathlib import Path

from qgis.core import QgsApplication, QgsProject

from ...planning.catalogue.language import tr
from ...planning.catalogue.options import SAMPLE
from ..engine_link import EngineError

_ENTRY = ("tabuleiro", "results_folder")
_IN_SAMPLE = "sample:"


def results_folder() -> Path:
    """The chosen folder, or one beside the project, or else one in the QGIS profile.

    The profile is used, and not Documents, because that is often copied to a cloud, and results may hold incidents.
    """
    project = QgsProject.instance()
    if chosen := project.readEntry(*_ENTRY)[0]:
        return Path(project.readPath(chosen))
    if project.absolutePath():
        return Path(project.absolutePath()) / f"{project.baseName()}_tabuleiro"
    return Path(QgsApplication.qgisSettingsDirPath()) / "tabuleiro_results"


def choose_results_folder(path: str) -> None:
    QgsProject.instance().writeEntry(*_ENTRY, path)


def stored_path(source: str) -> str:
    """A file as a project remembers it, so that it is found again when the project or the plugin moves."""
    path, bar, layer = source.partition("|")
    if Path(path).parent == SAMPLE:
        return _IN_SAMPLE + Path(path).name + bar + layer
    return path and QgsProject.instance().writePath(path) + bar + layer


def found_path(stored: str) -> str:
    path, bar, layer = stored.partition("|")
    if path.startswith(_IN_SAMPLE):
        return str(SAMPLE / path.removeprefix(_IN_SAMPLE)) + bar + layer
    return QgsProject.instance().readPath(path) + bar + layer


def unused_path(wanted: Path) -> Path:
    path, number = wanted, 1
    while path.exists():
        number += 1
        path = wanted.with_name(f"{wanted.name}_{number}")
    return path


def new_folder(name: str) -> Path:
    try:
        folder = unused_path(results_folder() / f"{name}_{time.strftime('%Y-%m-%d_%H%M%S')}")
        folder.mkdir(parents=True)
    except OSError as error:
        raise EngineError(
            tr(
                "Results cannot be kept in {folder} ({detail}). Choose another folder in the panel's menu.",
                folder=str(results_folder()),
                detail=error.strerror,
            )
        ) from None
    return folder
