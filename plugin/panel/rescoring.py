"""Editing a layer of a result by hand, and scoring it as it then stands. The catalogue says which layer, and how."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QHBoxLayout, QWidget

from ...planning.catalogue.follow_ups import START_FROM, Rescoring
from ...planning.catalogue.language import tr
from ...planning.catalogue.parameters import Parameter
from ..exporting import LayerChoice
from ..look import button, shrinkable
from ..result_layers import DRAFT, LAYER_NAME, Run
from .run_options import recalled_options


def rescoring_of(run: Run) -> Rescoring | None:
    """The first of the tool's ways to score again that suits this run. Only the panel's runs know their options."""
    options = run.record.get("options")
    if not options or not run.geopackage():
        return None
    suitable = (way for way in run.tool.rescoring if way.layer in run.layers() and not set(way.unless) & set(options))
    return next(suitable, None)


def movable_units(run: Run) -> QgsVectorLayer | None:
    """The run's layer that can be edited and scored, if it has one."""
    way = rescoring_of(run)
    return None if way is None else run.layers()[way.layer]


def _start_editing(iface: Any, layer: QgsVectorLayer) -> None:
    if node := layer.project().layerTreeRoot().findLayer(layer):
        node.setItemVisibilityChecked(True)
    iface.setActiveLayer(layer)
    layer.removeSelection()  # or QGIS would move only what is selected
    layer.startEditing()


def start_moving(iface: Any, units: QgsVectorLayer) -> None:
    _start_editing(iface, units)
    iface.actionMoveFeature().trigger()


def start_selecting(iface: Any, layer: QgsVectorLayer) -> None:
    _start_editing(iface, layer)
    iface.actionSelectRectangle().trigger()


def scoring_options(run: Run, units: QgsVectorLayer, *, searching: bool = False) -> dict[str, Any]:
    """The run's own options, less those that a score does not take and those that described another layer.

    `units` is the result's layer or its draft. With `searching`, they are those of a new search from it.
    """
    name = units.customProperty(DRAFT) or units.customProperty(LAYER_NAME)
    way = next(way for way in run.tool.rescoring if way.layer == name)
    sets = way.searching if searching else way.sets
    recalled = recalled_options(run)
    recalled.pop(START_FROM, None)
    settled = run.tool.with_defaults({**recalled, **sets})

    def applies(parameter: Parameter) -> bool:
        if parameter.parent == way.option or not parameter.applies(settled):
            return False
        return not parameter.parent or applies(run.tool.parameter(parameter.parent))

    kept = {name: value for name, value in recalled.items() if applies(run.tool.parameter(name))}
    return {**kept, **sets, way.option: LayerChoice(units)}


def assign_to_selected(layer: QgsVectorLayer, values: Mapping[str, Any]) -> int:
    """Give the selected features these values, by field, as one step that can be undone. Returns how many they are."""
    selected = layer.selectedFeatureIds()
    if selected:
        layer.startEditing()
        layer.beginEditCommand(tr("Assign the selected"))
        for feature in selected:
            for field, value in values.items():
                layer.changeAttributeValue(feature, layer.fields().indexOf(field), value)
        layer.endEditCommand()
        layer.removeSelection()  # its highlight would hide the new colour
        layer.triggerRepaint()
    return len(selected)


class ValueChooser(QWidget):
    """The values that a field has, and a button to give one of them to the selected features."""

    chosen = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self._values: list[Any] = []
        self.box = shrinkable(QComboBox())
        self.assign = button(tr("Assign the selected"), self._choose)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        layout.addWidget(self.box)
        layout.addWidget(self.assign)

    def offer(self, layer: QgsVectorLayer, field: str) -> None:
        index = layer.fields().indexOf(field)
        name = layer.attributeDisplayName(index)
        self._values = sorted(value for value in layer.uniqueValues(index) if isinstance(value, (int, float, str)))
        self.box.clear()
        self.box.setAccessibleName(name)
        self.box.addItems([f"{name}: {value}" for value in self._values])
        self.setVisible(bool(self._values))

    def _choose(self) -> None:
        self.chosen.emit(self._values[self.box.currentIndex()])
