"""The streets under the results: the sample city's, or those of a file, which no layer of the project shows."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsCoordinateReferenceSystem, QgsProject, QgsVectorLayer

from ..result_layers import file_of, find_runs, is_own_layer, layer_source
from .keeping import discard
from .run_options import is_of_sample, recalled_options
from .sample import SAMPLE_MARK, add_plain_streets

_DRAWN_FROM = "tabuleiro/drawn_from"


def _marked(project: QgsProject, mark: str) -> list[QgsVectorLayer]:
    return [layer for layer in project.mapLayers().values() if layer.customProperty(mark)]


def adopt_crs(project: QgsProject, crs: QgsCoordinateReferenceSystem) -> bool:
    """Take the streets' system, if the project's own came only from Tabuleiro's layers. Says whether it changed."""
    sharing = [layer for layer in project.mapLayers().values() if layer.crs() == project.crs()]
    is_borrowed = bool(sharing) and all(map(is_own_layer, sharing))
    if not crs.isValid() or crs == project.crs() or (project.crs().isValid() and not is_borrowed):
        return False
    project.setCrs(crs)
    return True


def make_way(project: QgsProject, crs: QgsCoordinateReferenceSystem) -> bool:
    """Take the sample city off the map, for the user's own streets. Says whether the project's system changed."""
    sample = _marked(project, SAMPLE_MARK)
    changed = bool(sample) and adopt_crs(project, crs)
    project.removeMapLayers([layer.id() for layer in sample])
    for run in find_runs(project.layerTreeRoot()) if sample else ():
        if is_of_sample(recalled_options(run)):
            run.group.setItemVisibilityChecked(False)
            run.group.setExpanded(False)
    return changed


def drawn_streets(project: QgsProject, source: str) -> QgsVectorLayer | None:
    """The layer that shows the streets which `source` stands for, if it is there."""
    layers = _marked(project, _DRAWN_FROM)
    return next((layer for layer in layers if layer.customProperty(_DRAWN_FROM) == source and layer.isValid()), None)


def remove_drawn_streets(project: QgsProject) -> None:
    for layer in _marked(project, _DRAWN_FROM):
        folder = file_of(layer).parent
        project.removeMapLayer(layer)
        discard(project, folder)


def draw_streets(project: QgsProject, path: Path, title: str, source: str) -> QgsVectorLayer:
    """Show the engine's copy of the streets, in place of the sample or of other streets."""
    layer = QgsVectorLayer(layer_source(str(path), "streets"), title, "ogr")
    layer.setCustomProperty(_DRAWN_FROM, source)
    adopt_crs(project, layer.crs())
    make_way(project, layer.crs())
    remove_drawn_streets(project)
    add_plain_streets(project, layer)
    return layer
