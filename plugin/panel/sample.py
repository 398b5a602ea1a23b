"""The sample city on the map."""

from __future__ import annotations

from qgis.core import QgsLineSymbol, QgsProject, QgsSingleSymbolRenderer, QgsVectorLayer

from ...planning.catalogue.language import tr
from ...planning.catalogue.options import demo_options
from ...planning.catalogue.streets import STREETS
from ..result_layers import find_runs

SAMPLE_MARK = "tabuleiro/sample"


def add_plain_streets(project: QgsProject, layer: QgsVectorLayer) -> None:
    """In grey, just under the results."""
    layer.setReadOnly(True)
    layer.setRenderer(QgsSingleSymbolRenderer(QgsLineSymbol.createSimple({"color": "#b4b9be", "width": "0.2"})))
    project.addMapLayer(layer, False)
    root = project.layerTreeRoot()
    results = [run.group for run in find_runs(root)]
    under = max((place + 1 for place, node in enumerate(root.children()) if node in results), default=0)
    root.insertLayer(under, layer)


def sample_streets(project: QgsProject) -> QgsVectorLayer:
    """Add the layer, unless the project has it already."""
    for layer in project.mapLayers().values():
        if layer.customProperty(SAMPLE_MARK) and layer.isValid():
            return layer
    layer = QgsVectorLayer(demo_options(STREETS)["streets"], tr("Coquimbo (sample city)"), "ogr")
    layer.setCustomProperty(SAMPLE_MARK, True)
    add_plain_streets(project, layer)
    return layer
