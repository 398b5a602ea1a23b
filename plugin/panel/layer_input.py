"""A layer of the project, a file, or points clicked on the map."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from operator import or_
from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsMapLayerProxyModel, QgsProject, QgsVectorLayer
from qgis.gui import QgsMapCanvas, QgsMapLayerComboBox
from qgis.PyQt.QtCore import pyqtSignal, pyqtSlot
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QFileDialog

from ...planning.catalogue.fleet import type_label
from ...planning.catalogue.language import tr
from ...planning.catalogue.parameters import Parameter
from ..engine_link import EngineError
from ..exporting import LayerChoice
from .folders import found_path, stored_path
from .inputs import Input
from .look import Text, icon_button, row, shrinkable, tooltip
from .point_picking import PointPicker, holds_clicks, new_point_layer

_FILTERS = {
    "point": QgsMapLayerProxyModel.Filter.PointLayer,
    "line": QgsMapLayerProxyModel.Filter.LineLayer,
    "polygon": QgsMapLayerProxyModel.Filter.PolygonLayer,
    "table": QgsMapLayerProxyModel.Filter.NoGeometry,
}
# QGIS reads all of a text file or spreadsheet to list its fields, which would stall it.
_QUICK_TO_OPEN, _SMALL_BYTES = (".gpkg", ".shp"), 500_000


def _open_for_fields(source: str) -> QgsVectorLayer | None:
    path = Path(source.partition("|")[0])
    if not path.is_file() or (path.suffix.lower() not in _QUICK_TO_OPEN and path.stat().st_size > _SMALL_BYTES):
        return None
    options = QgsVectorLayer.LayerOptions(False)
    options.skipCrsValidation = True
    layer = QgsVectorLayer(source, path.stem, "ogr", options)
    return layer if layer.isValid() else None


class LayerInput(Input):
    """A file goes to the engine unopened, since the engine reads tables that QGIS misreads."""

    source_changed = pyqtSignal()

    def __init__(self, parameter: Parameter, canvas: QgsMapCanvas) -> None:
        self._canvas, self._file, self._source = canvas, "", ""
        self._layer: QgsVectorLayer | None = None
        self._picker: PointPicker | None = None
        self.box = shrinkable(QgsMapLayerComboBox())
        filters = getattr(Qgis, "LayerFilters", None) or QgsMapLayerProxyModel.Filters  # it moved in QGIS 3.34
        self.box.setFilters(filters(reduce(or_, map(_FILTERS.get, parameter.geometry))))
        self.box.setAllowEmptyLayer(True, tr("No layer"))
        self.box.setCurrentIndex(0)
        self.pick = icon_button("/mActionCapturePoint.svg", tr("Click points on the map"), self._toggle_picking)
        self.pick.setCheckable(True)
        browse = icon_button("/mActionFileOpen.svg", tr("Choose a file"), self._browse)
        self.selected_only, self._hint, self.unit_type = QCheckBox(), Text("", "hint"), QComboBox()
        self.unit_types: Callable[[], list[str]] = list  # for points that are units, the types to choose from
        super().__init__(
            parameter, row(self.box, self.pick, browse, spacing=1), self.selected_only, self._hint, self.unit_type
        )
        self.setFocusProxy(self.box)
        self.calm_wheel(self.box)
        self.unit_type.hide()
        self.unit_type.activated.connect(self._aim)
        self.pick.setVisible(parameter.geometry[0] == "point")
        self.selected_only.hide()
        self.box.currentIndexChanged.connect(self._follow)
        self.box.model().rowsAboutToBeRemoved.connect(self._forget)
        self.selected_only.toggled.connect(self.changed)

    def _forget(self, parent: object, first: int, last: int) -> None:
        """When its layer is removed, the list would otherwise slip to a neighbour."""
        if first <= self.box.currentIndex() <= last:
            self.box.setCurrentIndex(0)

    def _browse(self) -> None:
        start = str(Path(self._file).parent) if self._file else QgsProject.instance().homePath()
        if path := QFileDialog.getOpenFileName(self, tr(self.parameter.label), start)[0]:
            self.set_value(path)

    def _is_file(self) -> bool:
        return bool(self._file) and self.box.currentLayer() is None and self.box.currentIndex() > 0

    def _follow(self) -> None:
        layer = self.box.currentLayer()
        source = self._file if self._is_file() else "" if layer is None else layer.id()
        if source == self._source:  # it has only moved in the list
            return
        self._source = source
        if self._layer is not None:
            self._layer.selectionChanged.disconnect(self._count_selection)
        self._layer = _open_for_fields(self._file) if self._is_file() else layer
        if self._layer is not None:
            self._layer.selectionChanged.connect(self._count_selection)
        self.box.setToolTip(tooltip(self._file) if self._is_file() else "")
        self.stop_picking()
        self.selected_only.setChecked(False)
        self._count_selection()
        self.source_changed.emit()
        self.changed.emit()

    @pyqtSlot()
    def _count_selection(self) -> None:
        count = 0 if self._layer is None else self._layer.selectedFeatureCount()
        self.selected_only.setText(tr("Only the {count:,} selected", count=count))
        self.selected_only.setVisible(count > 0 or self.selected_only.isChecked())

    def _toggle_picking(self) -> None:
        if not self.pick.isChecked():
            self.stop_picking()
            return
        if not holds_clicks(self.box.currentLayer()):
            try:
                self.set_value(
                    new_point_layer(self.parameter.name, tr(self.parameter.label), typed=bool(self.unit_types()))
                )
            except EngineError as error:
                self.pick.setChecked(False)
                self._hint.say(str(error))
                return
        if self._picker is None:
            self._picker = PointPicker(self._canvas)
            self._picker.deactivated.connect(self._end_picking)
        self.unit_type.clear()
        for name in self.unit_types():
            self.unit_type.addItem(type_label(name), name)
        self.unit_type.setVisible(self.unit_type.count() > 0)
        self._aim()
        self._canvas.setMapTool(self._picker)
        self.pick.setChecked(True)
        self._hint.say(tr("Click the map to add a point, or click a point to remove it. Right-click to end."))

    def _aim(self) -> None:
        if self._picker is not None:
            self._picker.layer_id, self._picker.unit_type = self._source, self.unit_type.currentData()

    @pyqtSlot()
    def _end_picking(self) -> None:
        self.unit_type.hide()
        self.pick.setChecked(False)
        self._hint.say("")

    def stop_picking(self) -> None:
        if self._picker is not None:
            self._canvas.unsetMapTool(self._picker)

    def choose_first(self) -> bool:
        """Choose the topmost fitting layer of the user's own, if there is one."""
        fitting = [self.box.layer(index) for index in range(self.box.count())]
        for layer in QgsProject.instance().layerTreeRoot().layerOrder():
            if layer in fitting and not any(key.startswith("tabuleiro/") for key in layer.customPropertyKeys()):
                self.set_value(layer)
                return True
        return False

    def fields_layer(self) -> QgsVectorLayer | None:
        return self._layer

    def value(self) -> LayerChoice | str | None:
        if self._is_file():
            return self._file
        return None if self._layer is None else LayerChoice(self._layer, self.selected_only.isChecked())

    def set_value(self, value: Any) -> None:
        if isinstance(value, str):
            self.box.setCurrentIndex(0)
            self._file = value
            path, _, layer = value.partition("|layername=")
            self.box.setAdditionalItems([f"{layer} ({Path(path).name})" if layer else Path(path).name])
            self.box.setCurrentIndex(self.box.count() - 1)
        else:
            self.box.setLayer(value)
            if value is None or self.box.currentLayer() is not value:
                self.box.setCurrentIndex(0)

    def state(self) -> dict[str, Any] | None:
        if self._is_file():
            return {"file": stored_path(self._file)}
        layer = self._layer
        return None if layer is None else {"layer": layer.id(), "selected": self.selected_only.isChecked()}

    def restore(self, state: Any) -> None:
        project, state = QgsProject.instance(), state or {}
        self.set_value(found_path(state["file"]) if "file" in state else project.mapLayer(state.get("layer", "")))
        self.selected_only.setChecked(self._layer is not None and bool(state.get("selected")))
        self._count_selection()
