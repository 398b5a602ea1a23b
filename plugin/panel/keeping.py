"""Bringing the panel's files beside the project when it is saved, and clearing away those that nothing needs."""

from __future__ import annotations

import shutil
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsDataProvider,
    QgsLayerTreeUtils,
    QgsProcessingUtils,
    QgsProject,
    QgsReadWriteContext,
    QgsVectorLayer,
)

from ...planning.catalogue.options import SAMPLE
from ..result_layers import CLICKED, file_of, find_runs, is_own_layer
from .folders import UNSAVED, profile_folder, results_folder, unused_path
from .run_options import file_options, recalled_options, remembered_options

Moves = Mapping[Path, Path]  # each folder's new place

_DISCARDED = ".discarded"  # lies in a folder that goes once no saved project needs it
_LEFTOVER_SECONDS = 7 * 24 * 3600  # long enough to rescue the results of a QGIS that crashed
_NOT_COPIED = shutil.ignore_patterns(UNSAVED, "*-shm")


def _file_layers(project: QgsProject) -> list[QgsVectorLayer]:
    layers = [layer for layer in project.mapLayers().values() if layer.providerType() == "ogr"]
    return [layer for layer in layers if file_of(layer).is_file()]


def _needed_files(project: QgsProject) -> list[Path]:
    """Those of the layers, and those that the runs were given: one run's input may lie in another's folder."""
    files = [file_of(layer) for layer in _file_layers(project)]
    for run in find_runs(project.layerTreeRoot()):
        options = recalled_options(run)
        files += [Path(options[name].partition("|")[0]) for name in file_options(run.tool, options)]
    return files


def _is_needed(folder: Path, files: list[Path]) -> bool:
    return any(folder in file.parents for file in files)


def _is_panel_store(folder: Path) -> bool:
    return folder == profile_folder() or folder.name.endswith("_tabuleiro")


def _strayed_folders(project: QgsProject) -> set[Path]:
    """Those in the profile or beside another project, and those that would go with the plugin or the session."""
    folders = {folder for file in _needed_files(project) for folder in file.parents if _is_panel_store(folder.parent)}
    for layer in _file_layers(project):
        folder = file_of(layer).parent
        passing = folder == SAMPLE or Path(QgsProcessingUtils.tempFolder()) in folder.parents
        if passing and (is_own_layer(layer) or layer.customProperty(CLICKED)):
            folders.add(folder)
    return {folder for folder in folders if folder.is_dir() and folder.parent.resolve() != results_folder().resolve()}


def moved_source(source: str, moves: Moves) -> str:
    path, bar, layer = source.partition("|")
    old = next((folder for folder in Path(path).parents if folder in moves), None)
    return source if old is None else f"{moves[old] / Path(path).relative_to(old)}{bar}{layer}"


def _copy_folders(folders: set[Path]) -> dict[Path, Path]:
    moves = {}
    try:
        for folder in sorted(folders):
            moves[folder] = unused_path(results_folder() / folder.name)
            shutil.copytree(folder, moves[folder], ignore=_NOT_COPIED)
    except OSError:
        for copy in moves.values():
            shutil.rmtree(copy, ignore_errors=True)
        raise
    return moves


def bring_beside_project(project: QgsProject) -> dict[Path, Path]:
    """Copy the strayed folders to the project's own, and point everything at the copies. Raises `OSError`.

    The originals stay for now, since another project may use them, and this one may yet fail to be saved.
    """
    if results_folder() == profile_folder():
        return {}
    asked = [(run, recalled_options(run)) for run in find_runs(project.layerTreeRoot()) if "options" in run.record]
    moves = _copy_folders(_strayed_folders(project))
    for layer in _file_layers(project):
        if (source := moved_source(layer.source(), moves)) != layer.source():
            layer.setDataSource(source, layer.name(), "ogr", QgsDataProvider.ProviderOptions())
    of_runs = {old: new for old, new in moves.items() if old != SAMPLE}  # options name the sample in their own way
    for run, options in asked:
        if moves and (path := run.geopackage()):
            options |= {name: moved_source(options[name], of_runs) for name in file_options(run.tool, options)}
            run.remember(options=remembered_options(run.tool, options, path.parent))
    return moves


def rewrite_layer_tree(project: QgsProject, document: Any) -> None:
    """QGIS has put the tree, which holds the runs' records, in the document before it lets a plugin act."""
    tree = project.layerTreeRoot().clone()
    QgsLayerTreeUtils.replaceChildrenOfEmbeddedGroups(tree)
    QgsLayerTreeUtils.updateEmbeddedGroupsProjectPath(tree, project)
    context = QgsReadWriteContext()
    context.setPathResolver(project.pathResolver())
    holder = document.createElement("holder")
    tree.writeXml(holder, context)
    top = document.documentElement()
    top.replaceChild(holder.firstChild(), top.firstChildElement("layer-tree-group"))


def _marked(store: Path, mark: str) -> list[Path]:
    return [file.parent for file in store.glob(f"*/{mark}")]


def discard(project: QgsProject, folder: Path) -> None:
    """Delete one of the panel's folders: now, or else at a save after which neither the project nor a run needs it."""
    if folder.parent != results_folder() and not (folder / UNSAVED).exists():
        return  # it is the user's own, or another project's
    if (folder / UNSAVED).exists() and not _is_needed(folder, _needed_files(project)):
        shutil.rmtree(folder, ignore_errors=True)
    with suppress(OSError):  # it is gone, unless it is needed, or Windows still holds a file
        (folder / _DISCARDED).touch()


def tidy_after_saving(project: QgsProject, moves: Moves) -> None:
    needed = _needed_files(project)
    stores = {results_folder(), profile_folder()}
    for folder in [folder for store in stores for folder in _marked(store, UNSAVED)]:
        if _is_needed(folder, needed):
            with suppress(OSError):
                (folder / UNSAVED).unlink()
        elif folder in moves:
            shutil.rmtree(folder, ignore_errors=True)
    if results_folder() != profile_folder():  # which other projects share
        for folder in _marked(results_folder(), _DISCARDED):
            if not _is_needed(folder, needed):
                shutil.rmtree(folder, ignore_errors=True)


def clear_leftovers(project: QgsProject) -> None:
    """Remove from the profile the old folders of projects that were never saved."""
    for folder in _marked(profile_folder(), UNSAVED):
        with suppress(OSError):
            is_old = time.time() - (folder / UNSAVED).stat().st_mtime > _LEFTOVER_SECONDS
            if is_old and not _is_needed(folder, _needed_files(project)):
                shutil.rmtree(folder)
