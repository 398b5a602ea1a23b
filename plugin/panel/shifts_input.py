"""Shifts as a small table: a row for each, and a column for each type of unit."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QGridLayout, QLineEdit, QSizePolicy, QWidget

from ...planning.catalogue.fleet import UnitGroup, fleet_text, type_label
from ...planning.catalogue.language import tr
from ...planning.catalogue.parameters import Parameter
from ...planning.catalogue.shifts import MOST_SHIFTS, parse_shifts
from ..look import Text, icon_button, tooltip
from .inputs import Input

_FIRST_SHIFTS = ("6-18", "18-6")
_CELL_DIGITS = 7


class ShiftRow:
    def __init__(self, name: str, counts: Mapping[str, str]) -> None:
        self.name = QLineEdit(name)
        self.name.setPlaceholderText(tr("22-6, or night"))
        self.name.setMinimumWidth(40)
        self.remover = icon_button("/symbologyRemove.svg", tr("Remove this shift"), lambda: None)
        self.counts = {kind: QLineEdit(count) for kind, count in counts.items()}


class ShiftsInput(Input):
    """A cell that is left empty takes the fleet's number, which it shows in grey."""

    def __init__(self, parameter: Parameter) -> None:
        self._table = QWidget()
        self._grid = QGridLayout(self._table)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(3)
        self._grid.setColumnStretch(0, 1)
        self.rows: list[ShiftRow] = []
        self._headings: list[Text] = []
        self._fleet: dict[str, UnitGroup] = {}
        self._own_types: dict[str, UnitGroup] = {}  # that a given text has, and the fleet has not or has otherwise
        self.adder = icon_button("/symbologyAdd.svg", tr("Add a shift"), self._add_shift)
        self.adder.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.adder.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        super().__init__(parameter, self._table, self.adder)

    def use_fleet(self, fleet: Sequence[UnitGroup]) -> None:
        self._fleet = {group.name: group for group in fleet}
        self._lay_out()

    def _types(self) -> dict[str, UnitGroup]:
        usual = {name: group.units for name, group in self._fleet.items()}
        own = {name: group._replace(units=usual.get(name, 0)) for name, group in self._own_types.items()}
        return {**self._fleet, **own}

    def _add(self, name: str, counts: Mapping[str, str]) -> None:
        line = ShiftRow(name, counts)
        line.remover.clicked.connect(lambda: self._remove(line))
        for box in (line.name, *line.counts.values()):
            box.textChanged.connect(self.changed)
        self.rows.append(line)

    def _add_shift(self) -> None:
        for name in [""] if self.rows else _FIRST_SHIFTS:
            self._add(name, {})
        self._lay_out()
        self.rows[-1].name.setFocus()
        self.changed.emit()

    def _drop(self, line: ShiftRow) -> None:
        self.rows.remove(line)
        for widget in (line.name, line.remover, *line.counts.values()):
            widget.hide()
            widget.deleteLater()

    def _remove(self, line: ShiftRow) -> None:
        self._drop(line)
        self._lay_out()
        self.changed.emit()

    def _cell(self, line: ShiftRow, group: UnitGroup) -> QLineEdit:
        if group.name not in line.counts:
            line.counts[group.name] = QLineEdit()
            line.counts[group.name].textChanged.connect(self.changed)
        cell = line.counts[group.name]
        cell.setPlaceholderText(str(group.units))
        cell.setAccessibleName(type_label(group.name))
        cell.setMinimumWidth(24)
        cell.setMaximumWidth(_CELL_DIGITS * cell.fontMetrics().horizontalAdvance("0"))
        return cell

    def _heading(self, title: str, *, narrow: bool) -> Text:
        heading = Text("", "hint")
        room = _CELL_DIGITS * self.fontMetrics().horizontalAdvance("0")
        shortened = heading.fontMetrics().elidedText(title, Qt.TextElideMode.ElideRight, room)
        heading.setText(shortened if narrow else title)
        heading.setToolTip(tooltip(title))
        heading.setWordWrap(False)
        heading.setMinimumWidth(1)
        return heading

    def _lay_out(self) -> None:
        while item := self._grid.takeAt(0):
            if item.widget() in self._headings:
                item.widget().deleteLater()
            if not item.widget().hasFocus():
                item.widget().hide()
        types = self._types() if self.rows else {}
        self._headings = [self._heading(tr("Hours or period"), narrow=False)]
        self._headings += [self._heading(type_label(name), narrow=True) for name in types]
        cells = [
            [line.name, *(self._cell(line, group) for group in types.values()), line.remover] for line in self.rows
        ]
        for row_number, widgets in enumerate([self._headings, *cells]):
            for position, widget in enumerate(widgets):
                self._grid.addWidget(widget, row_number, position)
                widget.show()
        self._table.setVisible(bool(self.rows))
        self.adder.setText(tr("Add a shift") if self.rows else tr("Plan by shift"))
        self.adder.setEnabled(len(self.rows) < MOST_SHIFTS)

    def _row_text(self, line: ShiftRow) -> str:
        """A count that is no number is passed on as typed, for the tool's own check to explain."""
        types = self._types()
        typed = {name: box.text().strip() for name, box in line.counts.items() if name in types}
        if not any(typed.values()):
            return line.name.text().strip()
        groups = [group._replace(units=typed.get(name) or group.units) for name, group in types.items()]
        on_duty = [group for group in groups if str(group.units) != "0"]
        return f"{line.name.text().strip()}: {fleet_text(on_duty or groups)}"

    def value(self) -> str | None:
        return "; ".join(filter(None, map(self._row_text, self.rows))) or None

    def set_value(self, value: Any) -> None:
        """A text that cannot be read stays whole in a row, where the form can say what is wrong with it."""
        rows: list[tuple[str, Sequence[UnitGroup]]] = [(value, ())] if value else []
        with suppress(ValueError):
            rows = [(shift.name, shift.fleet or ()) for shift in parse_shifts(value or "")]
        for line in list(self.rows):
            self._drop(line)
        groups = [group for _, fleet in rows for group in fleet]
        self._own_types = {group.name: group for group in groups if not self._is_in_fleet(group)}
        for name, fleet in rows:
            absent = dict.fromkeys(self._types(), "0") if fleet else {}
            self._add(name, {**absent, **{group.name: str(group.units) for group in fleet}})
        self._lay_out()
        self.changed.emit()

    def _is_in_fleet(self, group: UnitGroup) -> bool:
        return group.name in self._fleet and self._fleet[group.name]._replace(units=group.units) == group
