"""Where the panel keeps its results: never in a temporary folder, so that a saved project finds them again."""

from __future__ import annotations

import sys
import time
from pathlib import Path

from qgis.core import QgsApplication, QgsProject

from ...planning.catalogue.language import tr
from ...planning.catalogue.options import SAMPLE
from ..engine_link import EngineError

UNSAVED = ".unsaved"  # lies in a folder for as long as no saved project refers to it

_ENTRY = ("tabuleiro", "results_folder")
IN_SAMPLE = "sample:"
# Windows allows a path 259 characters. A run's folder and the copies of its layers take up to 100 of them.
_LONGEST_FOLDER = 159 if sys.platform == "win32" else sys.maxsize


def _beside_project() -> Path | None:
    project = QgsProject.instance()
    return Path(project.absolutePath()) / f"{project.baseName()}_tabuleiro" if project.absolutePath() else None


def _fits(folder: Path) -> bool:
    return len(str(folder)) <= _LONGEST_FOLDER


def profile_folder() -> Path:
    return Path(QgsApplication.qgisSettingsDirPath()) / "tabuleiro_results"


def results_folder() -> Path:
    """The chosen folder, or one beside the project, or else one in the QGIS profile.

    The profile is used, and not Documents, because that is often copied to a cloud, and results may hold incidents.
    """
    project = QgsProject.instance()
    if chosen := project.readEntry(*_ENTRY)[0]:
        return Path(project.readPath(chosen))
    if (beside := _beside_project()) and _fits(beside):
        return beside
    return profile_folder()


def folder_remarks() -> list[str]:
    """What the user should know of where results go: one that is not beside the project does not move with it."""
    if QgsProject.instance().readEntry(*_ENTRY)[0] or _beside_project() in (None, results_folder()):
        return []
    return [
        tr(
            "The project's path is too long for Windows to keep results beside it, so this one is in {folder}. "
            "You can choose another folder in the panel's menu.",
            folder=str(results_folder()),
        )
    ]


def choose_results_folder(path: str) -> None:
    QgsProject.instance().writeEntry(*_ENTRY, path)


def stored_path(source: str) -> str:
    """A file as a project remembers it, so that it is found again when the project or the plugin moves."""
    path, bar, layer = source.partition("|")
    if Path(path).parent == SAMPLE:
        return IN_SAMPLE + Path(path).name + bar + layer
    return path and QgsProject.instance().writePath(path) + bar + layer


def found_path(stored: str) -> str:
    path, bar, layer = stored.partition("|")
    if path.startswith(IN_SAMPLE):
        return str(SAMPLE / path.removeprefix(IN_SAMPLE)) + bar + layer
    return QgsProject.instance().readPath(path) + bar + layer


def unused_path(wanted: Path) -> Path:
    path = wanted
    number = 1
    while path.exists():
        number += 1
        path = wanted.with_name(f"{wanted.name}_{number}")
    return path


def new_folder(name: str) -> Path:
    try:
        folder = unused_path(results_folder() / f"{name}_{time.strftime('%Y-%m-%d_%H%M%S')}")
        folder.mkdir(parents=True)
        (folder / UNSAVED).touch()
    except OSError as error:
        raise EngineError(
            tr(
                "Results cannot be kept in {folder} ({detail}). Choose another folder in the panel's menu.",
                folder=str(results_folder()),
                detail=error.strerror,
            )
        ) from None
    return folder
