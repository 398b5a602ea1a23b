"""Some parameters of the catalogue as a form: the main ones in view, the rest folded away."""

from __future__ import annotations

from collections.abc import Callable, Container, Mapping, Sequence
from typing import Any

from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import Qt, QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import QScrollArea, QVBoxLayout, QWidget

from ...planning.catalogue.language import tr
from ...planning.catalogue.options import check_value
from ...planning.catalogue.parameters import Kind, OptionError, Parameter, Section
from ...planning.catalogue.presentations.declaring import FormLayout
from ..exporting import LayerChoice
from ..look import Fold, Text, column, row, tooltip
from .fleet_input import FleetInput
from .inputs import ChoiceInput, FieldInput, FileInput, FlagInput, Input, NumberInput, TextInput
from .layer_input import LayerInput
from .shifts_input import ShiftsInput

_FILES = (Kind.LAYER, Kind.FILE)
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

    def __init__(self, parameter: Parameter, canvas: QgsMapCanvas, kind: type[Input] | None = None) -> None:
        super().__init__()
        self.parameter = parameter
        self.input: Input
        if parameter.kind is Kind.LAYER:
            self.input = LayerInput(parameter, canvas)
        else:
            self.input = (kind or _INPUTS[parameter.kind])(parameter)
        self.error = Text("", "error")
        label = Text(tr(parameter.label))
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

    def is_changed(self) -> bool:
        """Whether it differs from a new form's."""
        value = self.input.value()
        first = self.parameter.default if self.parameter.form_default is None else self.parameter.form_default
        if self.parameter.kind is Kind.FLAG:
            return value != bool(first)
        if first is None and self.parameter.implied and self.parameter.choices:
            first = self.parameter.choices[0][0]
        return value != first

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

    def __init__(
        self,
        parameters: Sequence[Parameter],
        canvas: QgsMapCanvas,
        main: Sequence[str] = (),
        plan: FormLayout | None = None,
    ) -> None:
        """`main` names advanced parameters to keep in view."""
        super().__init__()
        self._plan = plan or FormLayout()
        self._leading = {**dict.fromkeys(main), **self._plan.leading}
        tables = {self._plan.shift_table: ShiftsInput}
        self.entries = {item.name: Entry(item, canvas, tables.get(item.name)) for item in parameters}
        self._withheld: set[str] = set()
        self._filling = False
        self._in_view = column(spacing=6)
        self.folds = {Section.QUESTION: Fold(tr("More options")), Section.SEARCH: Fold(tr("Search options"))}
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(6)
        for widget in (self._in_view, *self.folds.values()):
            layout.addWidget(widget)
        for entry in self.entries.values():
            entry.input.changed.connect(self._refresh)
            if isinstance(entry.input, LayerInput):
                entry.input.source_changed.connect(self._offer_fields)
        if fleet := next((entry.input for entry in self.entries.values() if isinstance(entry.input, FleetInput)), None):
            self._share_fleet(fleet)
        self.set_values({})

    def _share_fleet(self, fleet: FleetInput) -> None:
        """Posts are clicked, and shifts are staffed, with the fleet's types."""
        for name in self.entries:
            if f"{name}_type_field" in self.entries:
                self[name].unit_types = fleet.names
        if self._plan.shift_table in self.entries:
            fleet.changed.connect(lambda: self[self._plan.shift_table].use_fleet(fleet.groups()))

    def _is_in_view(self, parameter: Parameter) -> bool:
        if parameter.name in self._leading:
            condition = self._leading[parameter.name]
            return condition is None or self._given(condition[0]) in condition[1]
        if parameter.advanced or parameter.section is Section.SEARCH or parameter.name in self._plan.folded:
            return False
        return parameter.parent not in self.entries or self._is_in_view(self.entries[parameter.parent].parameter)

    def _fold_for(self, parameter: Parameter) -> Fold | None:
        if self._is_in_view(parameter):
            return None
        return self.folds[Section.SEARCH if parameter.section is Section.SEARCH else Section.QUESTION]

    def _unfold(self, name: str) -> None:
        if fold := self._fold_for(self.entries[name].parameter):
            fold.heading.setChecked(True)

    def _place_entries(self) -> None:
        """In the catalogue's order. An input may be in view for one question, and folded away for another."""
        counts: dict[QWidget, int] = {}
        for entry in self.entries.values():
            fold = self._fold_for(entry.parameter)
            holder = self._in_view if fold is None else fold.body
            if entry.parent() is not holder:
                holder.layout().insertWidget(counts.get(holder, 0), entry)
            counts[holder] = counts.get(holder, 0) + 1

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

    def is_complete(self) -> bool:
        return not any(entry.problem() for name, entry in self.entries.items() if self.is_asked(name))

    def is_asked(self, name: str) -> bool:
        parameter = self.entries[name].parameter
        if name in self._withheld:
            return False
        if parameter.unless in self.entries and self._given(parameter.unless) is not None:
            return False
        for choice, values in parameter.conditions:
            if choice in self.entries and self._given(choice) not in values:
                return False
        parent = parameter.parent
        return parent not in self.entries or (self.is_asked(parent) and self[parent].value() is not None)

    def _given(self, choice: str) -> Any:
        """A choice that is not asked has its default, as the tool will find."""
        return self[choice].value() if self.is_asked(choice) else self.entries[choice].parameter.default

    def _refresh(self) -> None:
        if self._filling:
            return
        self._place_entries()
        for name, entry in self.entries.items():
            entry.setHidden(not self.is_asked(name))
        for fold in self.folds.values():
            asked = [entry for entry in self.entries.values() if entry.parent() is fold.body and not entry.isHidden()]
            changed = [entry for entry in asked if entry.is_changed()]
            fold.setHidden(not asked)
            fold.tell_changes([f"{tr(entry.parameter.label)}: {entry.input.text()}" for entry in changed])
        self.changed.emit()

    def values(self) -> dict[str, Any]:
        """What is out of sight because it does not apply is not given."""
        asked = {name: self[name].value() for name in self.entries if self.is_asked(name)}
        return {name: value for name, value in asked.items() if value is not None}

    def _fill(self, fill_one: Callable[[str], None], among: Container[str] | None = None) -> None:
        """Layers come first, since a layer resets its fields. Shifts come after the fleet, in the catalogue."""
        self._filling = True
        for name in sorted(self.entries, key=lambda name: not isinstance(self[name], LayerInput)):
            if among is None or name in among:
                fill_one(name)
        self._filling = False
        self._refresh()

    def set_values(self, values: Mapping[str, Any]) -> None:
        """Fill the form afresh: what is not given starts as in a new form."""
        self._fill(lambda name: self[name].set_value(values.get(name, self[name].parameter.form_default)))

    def update_values(self, values: Mapping[str, Any]) -> None:
        """Change these inputs alone, and bring them into view. What described a replaced layer is cleared."""
        stale = {name: None for name, entry in self.entries.items() if entry.parameter.parent in values}
        changes = {**stale, **values}
        self._fill(lambda name: self[name].set_value(changes[name]), among=changes)
        for name in values:
            if name in self.entries and values[name] not in (None, ""):
                self._unfold(name)

    def follow_files(self, moved: Callable[[str], str]) -> None:
        """Take up the new places of files that were moved."""
        state = self.state()
        paths = {name: self[name].value() for name, entry in self.entries.items() if entry.parameter.kind in _FILES}
        changes = {name: moved(path) for name, path in paths.items() if isinstance(path, str) and moved(path) != path}
        if changes:
            self._fill(lambda name: self[name].set_value(changes[name]), among=changes)
            self._fill(lambda name: self[name].restore(state[name]), among=set(state) - set(paths))

    def state(self) -> dict[str, Any]:
        return {name: self[name].state() for name in self.entries}

    def restore(self, state: Mapping[str, Any]) -> None:
        """What a project was saved without gets the command's default, so that it gives the answer it gave then."""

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
        self._unfold(name)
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
