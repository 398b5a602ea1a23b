"""The sample city on the map."""

from __future__ import annotations

from qgis.core import QgsLineSymbol, QgsProject, QgsSingleSymbolRenderer, QgsVectorLayer

from ...planning.catalogue.language import tr
from ...planning.catalogue.options import demo_options
from ...planning.catalogue.streets import STREETS

_MARK = "tabuleiro/sample"


def sample_streets(project: QgsProject) -> QgsVectorLayer:
    """Add the layer, unless the project has it already."""
    for layer in project.mapLayers().values():
        if layer.customProperty(_MARK) and layer.isValid():
            return layer
    layer = QgsVectorLayer(demo_options(STREETS)["streets"], tr("Coquimbo (sample city)"), "ogr")
    layer.setCustomProperty(_MARK, True)
    layer.setReadOnly(True)
    layer.setRenderer(QgsSingleSymbolRenderer(QgsLineSymbol.createSimple({"color": "#b4b9be", "width": "0.2"})))
    project.addMapLayer(layer, False)
    project.layerTreeRoot().insertLayer(0, layer)
    return layer
