"""The switches between a result's shifts, and between the views of its map."""

from __future__ import annotations

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QHBoxLayout, QWidget

from ...planning.catalogue.language import tr
from ...planning.catalogue.views import shifts_of, views_of
from ..look import shrinkable
from ..result_layers import Run


def offer(box: QComboBox, labels: dict[str, str], chosen: str) -> None:
    """A list with a single entry is no choice, and takes no room."""
    box.clear()
    for value, label in labels.items():
        box.addItem(label, value)
    box.setCurrentIndex(max(0, box.findData(chosen)))
    box.setVisible(len(labels) > 1)


def shift_labels(shifts: list[str]) -> dict[str, str]:
    return {name: tr("Shift {name}", name=name) for name in shifts}


class ResultSwitches(QWidget):
    turned = pyqtSignal(str, str)  # the view and the shift

    def __init__(self) -> None:
        super().__init__()
        self.shifts = shrinkable(QComboBox())
        self.shifts.setAccessibleName(tr("Shift"))
        self.views = shrinkable(QComboBox())
        self.views.setAccessibleName(tr("What the map shows"))
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        for box in (self.shifts, self.views):
            layout.addWidget(box)
            box.activated.connect(self._turn)

    def describe(self, run: Run | None) -> None:
        layers = run.described if run else []
        record = run.record if run else {}
        offer(self.shifts, shift_labels(shifts_of(layers)), record.get("shift", ""))
        views = {name: tr("Map: {view}", view=name) for name in views_of(layers)}
        offer(self.views, views, record.get("view", ""))
        self.setVisible(self.shifts.count() > 1 or self.views.count() > 1)

    def _turn(self) -> None:
        self.turned.emit(self.views.currentData() or "", self.shifts.currentData() or "")
