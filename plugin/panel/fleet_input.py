"""A fleet as a small table."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QCheckBox, QGridLayout, QLineEdit, QSizePolicy, QToolButton, QWidget

from ...planning.catalogue.fleet import BUILT_IN, MOST_TYPES, MOST_UNITS, parse_fleet, type_label, type_name
from ...planning.catalogue.language import tr
from ...planning.catalogue.parameters import Parameter
from .inputs import Input, NumberBox
from .look import Text, icon_button, tooltip

_FIRST_COUNT = 5


class FleetRow:
    def __init__(self, name: str, units: int, speed: float, motorised: bool) -> None:
        self.name, self.units, self.speed, self.motor = QLineEdit(), NumberBox(0), NumberBox(2), QCheckBox()
        self.name.setText(type_label(name))
        self.name.setCursorPosition(0)
        self.name.setPlaceholderText(tr("Name"))
        self.units.setRange(0, MOST_UNITS)
        self.units.setValue(units)
        self.speed.setRange(0.1, 300)
        self.speed.setValue(speed)
        for box in (self.units, self.speed):
            box.setFixedWidth(4 * box.fontMetrics().horizontalAdvance("0") + 28)
        self.motor.setChecked(motorised)
        self.motor.setToolTip(tooltip(tr("A motorised unit is slowed by one-ways and cannot use footways.")))
        self.widgets = [self.name, self.units, self.speed, self.motor]

    def cells(self) -> list[Any]:
        for box in (self.units, self.speed):
            box.interpretText()
        return [type_name(self.name.text()), int(self.units.value()), self.speed.value(), self.motor.isChecked()]


class FleetInput(Input):
    def __init__(self, parameter: Parameter) -> None:
        table = QWidget()
        self.rows: list[FleetRow] = []
        self._grid = QGridLayout(table)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(3)
        self._grid.setColumnStretch(0, 1)
        for position, title in enumerate([tr("Type"), tr("Units"), tr("km/h"), tr("Motor")]):
            heading = Text(title, "hint")
            heading.setWordWrap(False)
            heading.setMinimumWidth(0)
            self._grid.addWidget(heading, 0, position)
        self.adder: QToolButton = icon_button("/symbologyAdd.svg", tr("Add a unit type"), self._add_own_type)
        self.adder.setText(tr("Add a unit type"))
        self.adder.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.adder.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        super().__init__(parameter, table, self.adder)

    def _add(self, name: str, units: int, speed: float, motorised: bool) -> None:
        line = FleetRow(name, units, speed, motorised)
        self.rows.append(line)
        for position, widget in enumerate(line.widgets):
            self._grid.addWidget(widget, len(self.rows), position)
        self._grid.setAlignment(line.motor, Qt.AlignmentFlag.AlignHCenter)
        for signal in (line.name.textChanged, line.units.valueChanged, line.speed.valueChanged, line.motor.toggled):
            signal.connect(self.changed)
        self.adder.setEnabled(len(self.rows) < MOST_TYPES)
        self.calm_wheel(line.units, line.speed)

    def _add_own_type(self) -> None:
        self._add("", 1, 15.0, True)
        self.rows[-1].name.setFocus()

    def names(self) -> list[str]:
        return [cells[0] for cells in self.state() if cells[0]]

    def value(self) -> list[list[Any]] | None:
        """A type with no units and no name is a row that the user has given up."""
        rows = [cells for cells in self.state() if cells[0] or cells[1]]
        return rows if self.parameter.required or any(cells[1] for cells in rows) else None

    def set_value(self, value: Any) -> None:
        value = value or self.parameter.default
        count = 0 if value or self.parameter.advanced else _FIRST_COUNT
        rows: dict[str, Sequence[Any]] = {name: (name, count, *traits) for name, traits in BUILT_IN.items()}
        rows.update({group.name: group for group in (parse_fleet(value) if value else ())})
        self.restore(list(rows.values()))

    def state(self) -> list[list[Any]]:
        return [line.cells() for line in self.rows]

    def restore(self, state: Any) -> None:
        if state is None:
            self.set_value(None)
            return
        for widget in [widget for line in self.rows for widget in line.widgets]:
            self._grid.removeWidget(widget)
            widget.hide()
            widget.deleteLater()
        self.rows = []
        for name, units, speed, motorised in state:
            if name or units:
                self._add(name, units, speed, motorised)
        self.changed.emit()
