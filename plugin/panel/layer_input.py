"""A layer of the project, a file, or points clicked on the map."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsSettings, QgsVectorLayer
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import pyqtSignal, pyqtSlot
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QFileDialog

from ...planning.catalogue.fleet import type_label
from ...planning.catalogue.language import tr
from ...planning.catalogue.parameters import Parameter
from ..engine_link import EngineError
from ..exporting import LayerChoice
from ..look import Text, icon_button, row
from .folders import found_path, stored_path
from .inputs import Input
from .layer_box import LayerBox, users_layers
from .point_picking import PointPicker, draw_by_type, holds_clicks, new_point_layer

_LAST_FOLDER = "tabuleiro/last_folder"  # the incidents usually lie beside the streets
# QGIS reads all of a text file or spreadsheet to list its fields, which would stall it.
_QUICK_TO_OPEN = (".gpkg", ".shp")
_SMALL_BYTES = 500_000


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
        self._canvas = canvas
        self._source = ""
        self._layer: QgsVectorLayer | None = None
        self._picker: PointPicker | None = None
        self.box = LayerBox(parameter)
        self.pick = icon_button("/mActionCapturePoint.svg", tr("Click points on the map"), self._toggle_picking)
        self.pick.setCheckable(True)
        self.browse = icon_button("/mActionFileOpen.svg", tr("Choose a file"), self._browse)
        self.selected_only = QCheckBox()
        self._hint = Text("", "hint")
        self.unit_type = QComboBox()
        self.unit_types: Callable[[], list[str]] = list  # for points that are units, the types to choose from
        super().__init__(
            parameter, row(self.box, self.pick, self.browse, spacing=1), self.selected_only, self._hint, self.unit_type
        )
        self.setFocusProxy(self.box)
        self.calm_wheel(self.box)
        self.unit_type.hide()
        self.unit_type.activated.connect(self._aim)
        self.pick.setVisible(parameter.geometry[0] == "point")
        self.selected_only.hide()
        self.box.chosen.connect(self._follow)
        self.selected_only.toggled.connect(self.changed)

    def _browse(self) -> None:
        start = str(Path(self.box.file).parent) if self.box.file else QgsSettings().value(_LAST_FOLDER, "", str)
        start = start or QgsProject.instance().homePath()
        if path := QFileDialog.getOpenFileName(self, tr(self.parameter.label), start)[0]:
            QgsSettings().setValue(_LAST_FOLDER, str(Path(path).parent))
            self.set_value(path)

    def _follow(self) -> None:
        layer = self.box.currentLayer()
        source = self.box.file if layer is None else layer.id()
        if source == self._source:
            return
        self._source = source
        if self._layer is not None:
            self._layer.selectionChanged.disconnect(self._count_selection)
        self._layer = _open_for_fields(self.box.file) if self.box.file else layer
        if self._layer is not None:
            self._layer.selectionChanged.connect(self._count_selection)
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
            self._picker.clicked.connect(self.changed)
        self.unit_type.clear()
        for name in self.unit_types():
            self.unit_type.addItem(tr("A click adds: {type}", type=type_label(name)), name)
        if self.unit_types():
            draw_by_type(self.box.currentLayer(), self.unit_types())
        self.unit_type.setVisible(self.unit_type.count() > 0)
        self._aim()
        self._canvas.setMapTool(self._picker)
        self.pick.setChecked(True)
        self._hint.say(tr("Click the map to add a point, or click a point to remove it. Right-click to end."))

    def _aim(self) -> None:
        if self._picker is not None:
            self._picker.layer_id = self._source
            self._picker.unit_type = self.unit_type.currentData()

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
        fitting = [layer for layer in users_layers(self.parameter) if not holds_clicks(layer)]
        if fitting:
            self.set_value(fitting[0])
        return bool(fitting)

    def fields_layer(self) -> QgsVectorLayer | None:
        return self._layer

    def value(self) -> LayerChoice | str | None:
        if self.box.file:
            return self.box.file
        return None if self._layer is None else LayerChoice(self._layer, self.selected_only.isChecked())

    def set_value(self, value: Any) -> None:
        if isinstance(value, str) and value:
            self.box.set_file(value)
        else:
            self.box.setLayer(None if value == "" else value)

    def text(self) -> str:
        return Path(self.box.file).name if self._layer is None or self.box.file else self._layer.name()

    def state(self) -> dict[str, Any] | None:
        if self.box.file:
            return {"file": stored_path(self.box.file)}
        layer = self._layer
        return None if layer is None else {"layer": layer.id(), "selected": self.selected_only.isChecked()}

    def restore(self, state: Any) -> None:
        project = QgsProject.instance()
        state = state or {}
        self.set_value(found_path(state["file"]) if "file" in state else project.mapLayer(state.get("layer", "")))
        self.selected_only.setChecked(self._layer is not None and bool(state.get("selected")))
        self._count_selection()
