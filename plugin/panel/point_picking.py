"""Points given by clicks on the map. They go to an ordinary layer, which can be edited and is kept with the project."""

from __future__ import annotations

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsMarkerSymbol,
    QgsProject,
    QgsRectangle,
    QgsRendererCategory,
    QgsSingleSymbolRenderer,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from qgis.gui import QgsMapCanvas, QgsMapMouseEvent, QgsMapTool
from qgis.PyQt.QtCore import Qt, pyqtSignal

from ...planning.catalogue.fleet import type_label
from ...planning.catalogue.language import tr
from ...planning.catalogue.markers import unit_markers
from ..engine_link import EngineError
from ..result_layers import CLICKED, layer_source
from .folders import new_folder

_REACH_PIXELS = 8
_MARKER = {"name": "diamond", "color": "#f0e442", "outline_color": "#222222", "size": "4"}


def holds_clicks(layer: QgsVectorLayer | None) -> bool:
    """Clicks never change a layer of the user's own."""
    return layer is not None and layer.isValid() and bool(layer.customProperty(CLICKED))


def new_point_layer(name: str, title: str, *, typed: bool) -> QgsVectorLayer:
    project = QgsProject.instance()
    path = str(new_folder(name) / f"{name}.gpkg")
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = "GPKG"
    options.layerName = name
    empty = QgsVectorLayer("Point?crs=EPSG:4326&field=name:string" + "&field=type:string" * typed, name, "memory")
    failure, detail, *_ = QgsVectorFileWriter.writeAsVectorFormatV3(empty, path, project.transformContext(), options)
    if failure:
        raise EngineError(tr("A layer for the points could not be made: {detail}", detail=detail))
    layer = QgsVectorLayer(layer_source(path, name), title, "ogr")
    layer.setCustomProperty(CLICKED, True)
    layer.setRenderer(QgsSingleSymbolRenderer(QgsMarkerSymbol.createSimple(_MARKER)))
    project.addMapLayer(layer, False)
    project.layerTreeRoot().insertLayer(0, layer)
    return layer


def draw_by_type(layer: QgsVectorLayer, types: list[str]) -> None:
    """Each post has the shape that its type has in a plan, so that a wrong type shows at once."""
    categories = []
    for name, marker in unit_markers(types).items():
        look = {**_MARKER, "name": marker.shape, "outline_color": marker.color, "outline_width": "0.5"}
        categories.append(QgsRendererCategory(name, QgsMarkerSymbol.createSimple(look), type_label(name)))
    categories.append(QgsRendererCategory("", QgsMarkerSymbol.createSimple({**_MARKER, "name": "star"}), tr("Other")))
    layer.setRenderer(QgsCategorizedSymbolRenderer("type", categories))
    layer.triggerRepaint()


class PointPicker(QgsMapTool):
    """A click adds a point, or removes the one under it. A right click ends."""

    clicked = pyqtSignal()

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas)
        self.layer_id = ""
        self.unit_type: str | None = None
        self.setCursor(Qt.CursorShape.CrossCursor)

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        layer = QgsProject.instance().mapLayer(self.layer_id)
        if layer is None or event.button() != Qt.MouseButton.LeftButton:
            self.canvas().unsetMapTool(self)
            return
        store = layer if layer.isEditable() else layer.dataProvider()
        near = QgsRectangle(event.mapPoint(), event.mapPoint())
        near.grow(_REACH_PIXELS * self.canvas().mapUnitsPerPixel())
        if under := list(layer.getFeatures(QgsFeatureRequest(self.toLayerCoordinates(layer, near)))):
            store.deleteFeatures([under[0].id()])
        else:
            point = QgsFeature(layer.fields())
            point.setGeometry(QgsGeometry.fromPointXY(self.toLayerCoordinates(layer, event.mapPoint())))
            if (field := layer.fields().indexOf("name")) >= 0:
                taken = {str(name) for name in layer.uniqueValues(field)}
                point[field] = next(str(number) for number in range(1, len(taken) + 2) if str(number) not in taken)
            if "type" in layer.fields().names():
                point["type"] = self.unit_type
            store.addFeatures([point])
        layer.updateExtents()
        layer.triggerRepaint()
        self.clicked.emit()
