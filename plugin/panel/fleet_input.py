"""A fleet as a small table."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QCheckBox, QGridLayout, QLineEdit, QSizePolicy, QToolButton, QWidget

from ...planning.catalogue.fleet import BUILT_IN, MOST_TYPES, MOST_UNITS, UnitGroup, parse_fleet, type_label, type_name
from ...planning.catalogue.language import tr
from ...planning.catalogue.parameters import Parameter
from ..look import Text, icon_button, tooltip
from .inputs import Input, NumberBox

_FIRST_COUNT = 5


class FleetRow:
    def __init__(self, name: str, units: int, speed: float, motorised: bool) -> None:
        self.name = QLineEdit()
        self.units = NumberBox(0)
        self.speed = NumberBox(2)
        self.motor = QCheckBox()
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
        units = self.units.typed()
        count = int(units) if isinstance(units, float) else units
        return [type_name(self.name.text()), count, self.speed.typed(), self.motor.isChecked()]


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
        for signal in (line.name.textChanged, line.units.textChanged, line.speed.textChanged, line.motor.toggled):
            signal.connect(self.changed)
        self.adder.setEnabled(len(self.rows) < MOST_TYPES)
        self.calm_wheel(line.units, line.speed)

    def _add_own_type(self) -> None:
        self._add("", 1, 15.0, True)
        self.rows[-1].name.setFocus()

    def names(self) -> list[str]:
        """Those of the types that have units come first."""
        return [cells[0] for cells in sorted(self.state(), key=lambda cells: not cells[1]) if cells[0]]

    def groups(self) -> list[UnitGroup]:
        """The rows that can be read as they stand."""
        rows = [cells for cells in self.state() if cells[0]]
        return [UnitGroup(*cells) for cells in rows if isinstance(cells[1], int) and isinstance(cells[2], float)]

    def text(self) -> str:
        return ", ".join(f"{type_label(group.name)} {group.units}" for group in self.groups() if group.units)

    def value(self) -> list[list[Any]] | None:
        """A type with no units and no name is a row that the user has given up."""
        rows = [cells for cells in self.state() if cells[0] or cells[1]]
        return rows if self.parameter.required or any(cells[1] for cells in rows) else None

    def set_value(self, value: Any) -> None:
        """An empty text gives a fleet with no units."""
        value = self.parameter.default if value is None else value
        count = _FIRST_COUNT if value is None and not self.parameter.advanced else 0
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
