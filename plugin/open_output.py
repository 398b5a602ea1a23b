"""Writing a result over a GeoPackage that is open in the project."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsProject, QgsProviderConnectionException, QgsProviderRegistry, QgsVectorLayer

from ..planning.catalogue.language import tr
from .engine_link import EngineError
from .result_layers import file_of, find_runs


def layers_in(project: QgsProject | None, path: Path) -> list[QgsVectorLayer]:
    if project is None or not path.is_file():
        return []
    layers = [layer for layer in project.mapLayers().values() if layer.providerType() == "ogr"]
    return [layer for layer in layers if file_of(layer).is_file() and file_of(layer).samefile(path)]


def _is_a_result(path: Path) -> bool:
    try:
        database = QgsProviderRegistry.instance().providerMetadata("ogr").createConnection(str(path), {})
        return bool(database.executeSql("SELECT name FROM sqlite_master WHERE name = 'tabuleiro_run'"))
    except QgsProviderConnectionException:
        return False


def check_replaceable(project: QgsProject | None, path: Path) -> None:
    """An earlier result may be replaced, but not the user's own layers or edits."""
    layers = layers_in(project, path)
    if any(layer.isEditable() for layer in layers):
        raise EngineError(tr("{file} is being edited. End the editing, or choose another name.", file=path.name))
    if layers and not _is_a_result(path):
        raise EngineError(
            tr("{file} holds layers of this project, which would be lost. Choose another name.", file=path.name)
        )


def release(project: QgsProject, path: Path) -> bool:
    """Call it once the file is replaced, or QGIS goes on showing the old rows. Says whether a group was removed."""
    for layer in layers_in(project, path):
        layer.reload()
        layer.triggerRepaint()
    stale = [run for run in find_runs(project.layerTreeRoot()) if (old := run.geopackage()) and old.samefile(path)]
    for run in stale:
        project.removeMapLayers([layer.id() for layer in run.layers().values() if not layer.isModified()])
        run.forget()
    return bool(stale)
