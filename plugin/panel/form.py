"""Some parameters of the catalogue as a form: the main ones in view, the rest folded away."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import Qt, QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import QScrollArea, QVBoxLayout, QWidget

from ...planning.catalogue.language import tr
from ...planning.catalogue.options import check_value
from ...planning.catalogue.parameters import Kind, OptionError, Parameter, Section
from ..exporting import LayerChoice
from .fleet_input import FleetInput
from .inputs import ChoiceInput, FieldInput, FileInput, FlagInput, Input, NumberInput, TextInput
from .layer_input import LayerInput
from .look import Fold, Text, column, row, tooltip

_INPUTS: dict[Kind, type[Input]] = {
    Kind.FILE: FileInput,
    Kind.OUTPUT: FileInput,
    Kind.FIELD: FieldInput,
    Kind.NUMBER: NumberInput,
    Kind.INTEGER: NumberInput,
    Kind.CHOICE: ChoiceInput,
    Kind.TEXT: TextInput,
    Kind.FLAG: FlagInput,
    Kind.FLEET: FleetInput,
}


def _layer_problem(choice: LayerChoice) -> str:
    layer = choice.layer
    if not layer.isValid():
        return tr("QGIS cannot open this layer. Repair its data source, or choose another.")
    if choice.selected_only and not layer.selectedFeatureCount():
        return tr("Nothing is selected in this layer. Select some features, or use them all.")
    if layer.featureCount() == 0:
        return tr("This layer is empty, or its filter hides everything. Choose another, or change the filter.")
    return ""


class Entry(QWidget):
    """A parameter's label and input, with room for what is wrong with it."""

    def __init__(self, parameter: Parameter, canvas: QgsMapCanvas) -> None:
        super().__init__()
        self.parameter = parameter
        self.input = (
            LayerInput(parameter, canvas) if parameter.kind is Kind.LAYER else _INPUTS[parameter.kind](parameter)
        )
        self.error, label = Text("", "error"), Text(tr(parameter.label))
        label.setTextInteractionFlags(Qt.TextInteractionFlag.NoTextInteraction)
        self.setToolTip(tooltip(tr(parameter.help)))
        pair = row(label, self.input) if self.input.beside_label else column(label, self.input, spacing=2)
        pair.layout().setStretch(0, self.input.beside_label)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(3)
        layout.addWidget(pair)
        layout.addWidget(self.error)
        self.input.changed.connect(self.error.hide)

    def problem(self) -> str:
        value = self.input.value()
        if value is None:
            return tr("This is needed to go on.") if self.parameter.required else ""
        if isinstance(value, LayerChoice):
            return _layer_problem(value)
        try:
            check_value(self.parameter, value)
        except OptionError as error:
            return str(error).removeprefix(f"{tr(self.parameter.label)}: ")
        return ""


class Form(QWidget):
    changed = pyqtSignal()

    def __init__(self, parameters: Sequence[Parameter], canvas: QgsMapCanvas, main: Sequence[str] = ()) -> None:
        """`main` names advanced parameters to keep in view."""
        super().__init__()
        parameters = [replace(item, advanced=False) if item.name in main else item for item in parameters]
        self.entries = {parameter.name: Entry(parameter, canvas) for parameter in parameters}
        self._withheld: set[str] = set()
        self._filling = False
        self.folds: dict[Section, Fold] = {}
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(6)
        for entry in sorted(self.entries.values(), key=lambda entry: entry.parameter.advanced):
            holder = self._fold_for(entry.parameter).body if entry.parameter.advanced else self
            holder.layout().addWidget(entry)
            entry.input.changed.connect(self._refresh)
            if isinstance(entry.input, LayerInput):
                entry.input.source_changed.connect(self._offer_fields)
        fleets = [entry.input for entry in self.entries.values() if isinstance(entry.input, FleetInput)]
        for name in self.entries:
            if fleets and f"{name}_type_field" in self.entries:
                self[name].unit_types = fleets[0].names
        self.set_values({})

    def _fold_for(self, parameter: Parameter) -> Fold:
        section = Section.SEARCH if parameter.section is Section.SEARCH else Section.QUESTION
        if section not in self.folds:
            self.folds[section] = Fold(tr("Search options") if section is Section.SEARCH else tr("More options"))
            self.layout().addWidget(self.folds[section])
        return self.folds[section]

    def __getitem__(self, name: str) -> Any:
        return self.entries[name].input

    def _offer_fields(self) -> None:
        self.offer_fields(self.sender().parameter.name, self.sender().fields_layer())

    def offer_fields(self, parent: str, layer: Any) -> None:
        for entry in self.entries.values():
            if isinstance(entry.input, FieldInput) and entry.parameter.parent == parent:
                entry.input.set_layer(layer)

    def withhold(self, names: set[str]) -> None:
        """Do not ask for these."""
        self._withheld = names
        self._refresh()

    def is_asked(self, name: str) -> bool:
        parameter = self.entries[name].parameter
        if name in self._withheld:
            return False
        if parameter.shown_when and parameter.shown_when[0] in self.entries:
            choice, values = parameter.shown_when
            if not self.is_asked(choice) or self[choice].value() not in values:
                return False
        parent = parameter.parent
        return parent not in self.entries or (self.is_asked(parent) and self[parent].value() is not None)

    def _refresh(self) -> None:
        if self._filling:
            return
        for name, entry in self.entries.items():
            entry.setHidden(not self.is_asked(name))
        for fold in self.folds.values():
            fold.setHidden(all(entry.isHidden() for entry in self.entries.values() if entry.parent() is fold.body))
        self.changed.emit()

    def values(self) -> dict[str, Any]:
        """What is out of sight because it does not apply is not given."""
        asked = {name: self[name].value() for name in self.entries if self.is_asked(name)}
        return {name: value for name, value in asked.items() if value is not None}

    def _fill(self, fill_one: Callable[[str], None]) -> None:
        """Layers come first, since a layer resets its fields."""
        self._filling = True
        for name in sorted(self.entries, key=lambda name: not isinstance(self[name], LayerInput)):
            fill_one(name)
        self._filling = False
        self._refresh()

    def set_values(self, values: Mapping[str, Any]) -> None:
        self._fill(lambda name: self[name].set_value(values.get(name)))

    def state(self) -> dict[str, Any]:
        return {name: self[name].state() for name in self.entries}

    def restore(self, state: Mapping[str, Any]) -> None:
        def restore_one(name: str) -> None:
            try:
                self[name].restore(state.get(name))
            except (TypeError, ValueError, AttributeError):  # a damaged setting
                self[name].set_value(None)

        self._fill(restore_one)

    def check(self) -> bool:
        """Put each problem beside its input, and bring the first into view."""
        problems = {name: entry.problem() if self.is_asked(name) else "" for name, entry in self.entries.items()}
        for name, problem in problems.items():
            self.entries[name].error.say(problem)
        first = next((name for name, problem in problems.items() if problem), None)
        return first is None or not self.blame(first, problems[first])

    def blame(self, name: str | None, message: str) -> bool:
        """Show a message beside an input, and say whether this form asks for that input."""
        if name is None or name not in self.entries or not self.is_asked(name):
            return False
        entry = self.entries[name]
        entry.error.say(message)
        if entry.parameter.advanced:
            self._fold_for(entry.parameter).heading.setChecked(True)
        entry.input.setFocus()
        timer = QTimer(self)  # the layout needs a moment to make room for the message
        timer.timeout.connect(lambda: _scroll_to(entry))
        timer.timeout.connect(timer.deleteLater)
        timer.start(30)
        return True

    def stop_picking(self) -> None:
        for entry in self.entries.values():
            if isinstance(entry.input, LayerInput):
                entry.input.stop_picking()


def _scroll_to(widget: QWidget) -> None:
    holder = widget.parentWidget()
    while holder is not None and not isinstance(holder, QScrollArea):
        holder = holder.parentWidget()
    if holder is not None:
        holder.ensureWidgetVisible(widget, 0, 20)
