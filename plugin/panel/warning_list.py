"""A result's warnings, each with a button that shows on the map what it is about."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from itertools import zip_longest
from typing import Any

from qgis.core import QgsExpression, QgsFeatureRequest, QgsProject, QgsRectangle, QgsVectorLayer
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QToolButton, QVBoxLayout, QWidget

from ...planning.catalogue.language import tr
from ..look import Text, icon_button, row
from ..result_layers import Run, find_run, show_only
from .map_view import bring_into_view

Subject = Mapping[str, Any]  # see planning/entry/subjects.py

_MOST_FEATURES = 5000  # more would stall QGIS, and so many cover the city anyway
_MOST_FLASHED = 200
_LEAST_SHARE = 0.04  # of the city's width, so that a single place is seen with its surroundings


def _shift_for(run: Run, subject: Subject) -> str:
    """The shift that is shown, unless the warning is only about others."""
    shown = run.record.get("shift", "")
    shifts = subject.get("shifts") or [shown]
    return shown if shown in shifts else next(iter(shifts))


def _worded(text: str, subject: Subject, shift: str) -> str:
    """A warning that the shifts share has the numbers of the shift that is shown."""
    own = subject.get("shifts", {})
    if shift in own and len(set(own.values())) > 1:
        return tr("Shift {name}: {text}", name=shift, text=own[shift])
    return text


def _layer_for(run: Run, subject: Subject) -> QgsVectorLayer | None:
    return run.layer_of(subject["layer"], _shift_for(run, subject)) if "layer" in subject else None


def _shapes(layer: QgsVectorLayer, values: Mapping[str, Any]) -> list[Any]:
    request = QgsFeatureRequest().setLimit(_MOST_FEATURES).setNoAttributes()
    if values:
        conditions = [QgsExpression.createFieldEqualityExpression(name, value) for name, value in values.items()]
        request.setFilterExpression(" AND ".join(conditions))
    return [feature.geometry() for feature in layer.getFeatures(request) if not feature.geometry().isEmpty()]


class WarningList(QWidget):
    shown = pyqtSignal()  # the map was turned to a warning, perhaps in another shift

    def __init__(self, iface: Any) -> None:
        super().__init__()
        self._iface = iface
        self._rows: list[QWidget] = []
        self.texts: list[str] = []
        self.zooms: list[QToolButton | None] = []
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(5)

    def describe(self, run: Run | None) -> None:
        for old in self._rows:
            old.hide()
            old.deleteLater()
        self._rows = []
        self.texts = []
        self.zooms = []
        if run is not None:
            for text, subject in zip_longest(run.record["warnings"], run.record.get("subjects", ())):
                self._add(run, text, subject or {})
        self.setVisible(bool(self._rows))

    def _add(self, run: Run, text: str, subject: Subject) -> None:
        self.texts.append(_worded(text, subject, run.record.get("shift", "")))
        line = row(Text(self.texts[-1], "warning"), spacing=1)
        zoom = None
        if _layer_for(run, subject) is not None:
            act = partial(self._show, run.record["id"], subject)
            zoom = icon_button("/mActionZoomToSelected.svg", tr("Show this on the map"), act)
            line.layout().addWidget(zoom, 0, Qt.AlignmentFlag.AlignTop)
        self.zooms.append(zoom)
        self._rows.append(line)
        self.layout().addWidget(line)

    def _show(self, run_id: str, subject: Subject) -> None:
        project = QgsProject.instance()
        if (run := find_run(project, run_id)) is None or (layer := _layer_for(run, subject)) is None:
            return
        shapes = _shapes(layer, subject["values"])
        if not shapes:
            self._iface.showAttributeTable(layer)
            return
        show_only(project, run_id)
        view = run.record.get("view", "")
        views = next((item.get("views") for item in run.described if run.layers().get(item["name"]) is layer), None)
        run.show(views[0] if views and view not in views else view, _shift_for(run, subject))
        run.group.findLayer(layer).setItemVisibilityChecked(True)
        self._zoom(run, layer, shapes)
        self.shown.emit()

    def _zoom(self, run: Run, layer: QgsVectorLayer, shapes: list[Any]) -> None:
        box = QgsRectangle(shapes[0].boundingBox())
        for shape in shapes:
            box.combineExtentWith(shape.boundingBox())
        city = run.layer_of("streets") or layer
        if city.crs() == layer.crs():
            box.grow(max(0.0, _LEAST_SHARE * city.extent().width() - max(box.width(), box.height())) / 2)
        canvas = self._iface.mapCanvas()
        bring_into_view(canvas, [(box, layer.crs())], always=True)
        if len(shapes) <= _MOST_FLASHED:
            canvas.flashGeometries(shapes, layer.crs())
