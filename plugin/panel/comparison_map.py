"""The map of a comparison: the engine draws it, and it takes the place of the last one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict

from qgis.core import QgsLayerTreeGroup, QgsProject

from ...planning.catalogue.language import tr
from ...planning.catalogue.presentations import presentation_of
from ...planning.catalogue.presentations.declaring import Measure
from ..engine_link import Message
from ..result_layers import COMPARISON, Run, comparison_groups, file_of, open_layers, remove_group, show_only
from .folders import new_folder
from .job import Job
from .keeping import discard


def _has(run: Run, measure: Measure, shift: str) -> bool:
    layer = run.layer_of(measure.layer, shift)
    return layer is not None and layer.isSpatial() and (not measure.field or measure.field in layer.fields().names())


def comparison_job(runs: Sequence[Run], names: Sequence[str], shifts: Sequence[str]) -> Job | None:
    """None if the runs have no layer to compare. Raises `EngineError` if there is no folder to write in."""
    presentation = presentation_of(runs[0].tool)
    shared = (item for item in presentation.measures if all(_has(run, item, own) for run, own in zip(runs, shifts)))
    if (measure := next(shared, None)) is None:
        return None
    sides = []
    for run, name, shift in zip(runs, names, shifts):
        layer = run.layer_of(measure.layer, shift)
        markers = run.layer_of(presentation.markers, shift)
        sides.append({"name": name, "layer": layer and layer.source(), "markers": markers and markers.source()})
    folder = new_folder("comparison")
    request = {"command": "compare", "sides": sides, "measure": asdict(measure), "to": str(folder / "comparison.gpkg")}
    return Job(request, folder)


def remove_comparisons(project: QgsProject) -> None:
    for group in comparison_groups(project):
        folders = {file_of(node.layer()).parent for node in group.findLayers() if node.layer() is not None}
        remove_group(project, group)
        for folder in folders:
            if folder.name.startswith("comparison_"):
                discard(project, folder)


def add_comparison(project: QgsProject, path: str, done: Message) -> QgsLayerTreeGroup:
    remove_comparisons(project)
    show_only(project, None)
    group = QgsLayerTreeGroup(tr("Comparison"))
    group.setCustomProperty(COMPARISON, True)
    for layer in project.addMapLayers(list(open_layers(path, done)), False):
        group.addLayer(layer)
    project.layerTreeRoot().insertChildNode(0, group)
    return group
