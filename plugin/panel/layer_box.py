"""The list from which a layer input is chosen."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsIconUtils, QgsProject, QgsVectorLayer, QgsWkbTypes
from qgis.PyQt.QtCore import Qt, QTimer, pyqtSignal, pyqtSlot
from qgis.PyQt.QtWidgets import QComboBox

from ...planning.catalogue.language import tr
from ...planning.catalogue.parameters import Parameter
from ...planning.catalogue.presentations import presentation_of
from ...planning.catalogue.views import kind_of
from ..look import shrinkable, tooltip
from ..result_layers import find_runs, is_own_layer
from .run_options import layer_title

_SHAPES = {
    "point": QgsWkbTypes.GeometryType.PointGeometry,
    "line": QgsWkbTypes.GeometryType.LineGeometry,
    "polygon": QgsWkbTypes.GeometryType.PolygonGeometry,
    "table": QgsWkbTypes.GeometryType.NullGeometry,
}


def users_layers(parameter: Parameter) -> list[QgsVectorLayer]:
    """Those of a fitting shape, from the top of the Layers panel."""
    project = QgsProject.instance()
    in_tree = [node.layer() for node in project.layerTreeRoot().findLayers()]
    layers = [layer for layer in dict.fromkeys([*in_tree, *project.mapLayers().values()]) if layer is not None]
    shapes = [_SHAPES[shape] for shape in parameter.geometry]
    vectors = [layer for layer in layers if isinstance(layer, QgsVectorLayer) and not is_own_layer(layer)]
    return [layer for layer in vectors if layer.geometryType() in shapes]


def feeding_layers(parameter: Parameter) -> list[QgsVectorLayer]:
    """The layers of results that make sense as this input, such as a plan's units as today's posts."""
    layers = []
    for run in find_runs(QgsProject.instance().layerTreeRoot()):
        feeds = presentation_of(run.tool).feeds
        kinds = {item["name"]: kind_of(item) for item in run.described}
        layers += [
            layer for name, layer in run.layers().items() if parameter.name in feeds.get(kinds.get(name, name), ())
        ]
    return layers


def _file_title(source: str) -> str:
    path, _, layer = source.partition("|layername=")
    return f"{layer} ({Path(path).name})" if layer else Path(path).name


class LayerBox(QComboBox):
    """It keeps its list current only while it is in view, since the forms hold dozens of these."""

    chosen = pyqtSignal()

    def __init__(self, parameter: Parameter) -> None:
        super().__init__()
        shrinkable(self)
        self._parameter = parameter
        self._layer_id = ""
        self.file = ""  # the chosen file, if the choice is one
        self._last_file = ""
        self._settling = QTimer(self)
        self._settling.setSingleShot(True)
        self._settling.timeout.connect(self.fill)
        self.activated.connect(self._take)
        project = QgsProject.instance()
        project.layersWillBeRemoved["QStringList"].connect(self._forget)
        for signal in (project.layersAdded, project.layersRemoved, project.layerTreeRoot().nameChanged):
            signal.connect(self._fill_soon)

    def currentLayer(self) -> QgsVectorLayer | None:
        return QgsProject.instance().mapLayer(self._layer_id)

    def setLayer(self, layer: QgsVectorLayer | None) -> None:
        self._choose("" if layer is None else layer.id(), "")

    def set_file(self, source: str) -> None:
        self._last_file = source
        self._choose("", source)

    def _choose(self, layer_id: str, file: str) -> None:
        self._layer_id = layer_id
        self.file = file
        if self.isVisible():
            self.fill()
        self.chosen.emit()

    def _take(self) -> None:
        layer_id, file = self.currentData()
        self._choose(layer_id, file)

    @pyqtSlot("QStringList")
    def _forget(self, layer_ids: list[str]) -> None:
        if self._layer_id in layer_ids:
            self.setLayer(None)

    @pyqtSlot()
    def _fill_soon(self) -> None:
        if self.isVisible():
            self._settling.start(0)

    def showEvent(self, event: Any) -> None:
        self.fill()
        super().showEvent(event)

    def _add(self, icon: Any, title: str, choice: tuple[str, str]) -> None:
        self.addItem(icon, title, choice)
        self.setItemData(self.count() - 1, tooltip(choice[1] or title), Qt.ItemDataRole.ToolTipRole)
        if choice == (self._layer_id, self.file):
            self.setCurrentIndex(self.count() - 1)

    def fill(self) -> None:
        self.clear()
        self.addItem(tr("No layer"), ("", ""))
        offered = [*users_layers(self._parameter), *feeding_layers(self._parameter), self.currentLayer()]
        for layer in dict.fromkeys(layer for layer in offered if layer is not None):
            self._add(QgsIconUtils.iconForLayer(layer), layer_title(layer), (layer.id(), ""))
        if self._last_file:
            self._add(
                QgsApplication.getThemeIcon("/mIconFile.svg"), _file_title(self._last_file), ("", self._last_file)
            )
        self.setToolTip(self.currentData(Qt.ItemDataRole.ToolTipRole) or "")
