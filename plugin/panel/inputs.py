"""One widget for each plain kind of parameter."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from qgis.core import QgsVectorLayer
from qgis.gui import QgsFieldComboBox, QgsFileWidget
from qgis.PyQt.QtCore import QEvent, QObject, Qt, pyqtSignal
from qgis.PyQt.QtGui import QValidator
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QDoubleSpinBox, QLineEdit, QVBoxLayout, QWidget

from ...planning.catalogue.input_texts import input_text
from ...planning.catalogue.language import tr
from ...planning.catalogue.parameters import Kind, Parameter
from ...planning.catalogue.typed_numbers import typed_number
from ..look import shrinkable
from .folders import found_path, stored_path

_LARGEST = 1e12


def placeholder(parameter: Parameter) -> str:
    return "" if parameter.required else tr("Optional")


class Input(QWidget):
    """`value` is what a tool is given, or None; `state` is what a project remembers."""

    changed = pyqtSignal()
    beside_label = False

    def __init__(self, parameter: Parameter, *widgets: QWidget) -> None:
        super().__init__()
        self.parameter = parameter
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(3)
        for widget in widgets:
            layout.addWidget(widget)
        widgets[0].setAccessibleName(tr(parameter.label))
        self.setFocusProxy(widgets[0])

    def calm_wheel(self, *widgets: QWidget) -> None:
        """Scrolling the form must not change the values that pass under the pointer."""
        for widget in widgets:
            widget.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
            widget.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Wheel and not watched.hasFocus():
            event.ignore()
            return True
        return False

    def value(self) -> Any:
        raise NotImplementedError

    def set_value(self, value: Any) -> None:
        """None gives the default."""
        raise NotImplementedError

    def text(self) -> str:
        """The value in a few words."""
        value = self.value()
        return tr("Not set") if value is None else input_text(self.parameter, value)

    def state(self) -> Any:
        return self.value()

    def restore(self, state: Any) -> None:
        self.set_value(state)


class NumberBox(QDoubleSpinBox):
    """Reads what is typed as the command line does. Qt would drop a mark that it does not expect, and read 2,5 as 25.

    A text that is no number within the limits stays in the box, so that the form can say what is wrong with it.
    """

    def __init__(self, decimals: int) -> None:
        super().__init__()
        self._unread = ""
        self._may_be_empty = False
        self.setDecimals(decimals)
        self.setMinimumWidth(56)

    def allow_empty(self) -> None:
        """The step below the least value then stands for no value."""
        self._may_be_empty = True
        self.setMinimum(self.minimum() - 1)
        self.lineEdit().setPlaceholderText(tr("Not set"))
        self.lineEdit().setClearButtonEnabled(True)

    def typed(self) -> float | str | None:
        """The number, or else the text that could not be read. None if it may be empty, and is."""
        number = self.valueFromText(self.text())
        return self._unread or (None if self._means_nothing(number) else number)

    def _means_nothing(self, value: float) -> bool:
        return self._may_be_empty and value == self.minimum()

    def validate(self, text: str, position: int) -> tuple[QValidator.State, str, int]:
        return QValidator.State.Acceptable, text, position

    def valueFromText(self, text: str) -> float:
        self._unread = ""
        if self._may_be_empty and not text.strip():
            return self.minimum()
        with suppress(ValueError):
            number = typed_number(text, whole=not self.decimals())
            if round(self.minimum() + self._may_be_empty, self.decimals()) <= number <= self.maximum():
                return number
        self._unread = text.strip()
        return self.value()

    def textFromValue(self, value: float) -> str:
        """Shows 4 and 0.25, where Qt would pad both with zeros."""
        if self._unread or self._means_nothing(value):
            return self._unread
        text = tr("{value:.{decimals}f}", value=value, decimals=self.decimals())
        return text.rstrip("0").rstrip(".,") if self.decimals() else text

    def setValue(self, value: float) -> None:
        self._unread = ""
        super().setValue(value)

    def stepBy(self, steps: int) -> None:
        self.setValue(self.value())
        super().stepBy(steps)


class NumberInput(Input):
    beside_label = True

    def __init__(self, parameter: Parameter) -> None:
        self.box = NumberBox(0 if parameter.kind is Kind.INTEGER else 6)
        self.box.setFixedWidth(11 * self.box.fontMetrics().horizontalAdvance("0") + 28)
        self.box.setMinimum(-_LARGEST if parameter.minimum is None else parameter.minimum)
        self.box.setMaximum(_LARGEST if parameter.maximum is None else parameter.maximum)
        if parameter.default is None:
            self.box.allow_empty()
        super().__init__(parameter, self.box)
        self.calm_wheel(self.box)
        self.box.textChanged.connect(self.changed)

    def value(self) -> float | str | None:
        return self.box.typed()

    def set_value(self, value: Any) -> None:
        value = self.parameter.default if value in (None, "") else value
        self.box.setValue(self.box.minimum() if value is None else typed_number(value))


class ChoiceInput(Input):
    def __init__(self, parameter: Parameter) -> None:
        self.box = shrinkable(QComboBox())
        if parameter.default is None and not parameter.implied:  # a form shows the choice, so nothing need imply it
            self.box.addItem(tr("Not set"), None)
        for value, label in parameter.choices:
            self.box.addItem(tr(label), value)
        super().__init__(parameter, self.box)
        self.calm_wheel(self.box)
        self.box.currentIndexChanged.connect(self.changed)

    def value(self) -> str | None:
        return self.box.currentData() or None

    def set_value(self, value: Any) -> None:
        known = value in dict(self.parameter.choices)
        self.box.setCurrentIndex(max(0, self.box.findData(value if known else self.parameter.default)))


class TextInput(Input):
    def __init__(self, parameter: Parameter) -> None:
        self.line = QLineEdit()
        self.line.setPlaceholderText(placeholder(parameter))
        super().__init__(parameter, self.line)
        self.line.textChanged.connect(self.changed)

    def value(self) -> str | None:
        return self.line.text().strip() or None

    def set_value(self, value: Any) -> None:
        self.line.setText(str((self.parameter.default or "") if value is None else value))


class FlagInput(Input):
    beside_label = True

    def __init__(self, parameter: Parameter) -> None:
        self.box = QCheckBox()
        super().__init__(parameter, self.box)
        self.box.toggled.connect(self.changed)

    def value(self) -> bool:
        return self.box.isChecked()

    def set_value(self, value: Any) -> None:
        self.box.setChecked(bool(self.parameter.default if value is None else value))


class FileInput(Input):
    def __init__(self, parameter: Parameter) -> None:
        self.picker = QgsFileWidget()
        self.picker.setDialogTitle(tr(parameter.label))
        self.picker.lineEdit().setPlaceholderText(placeholder(parameter))
        if parameter.kind is Kind.OUTPUT:
            self.picker.setStorageMode(QgsFileWidget.StorageMode.SaveFile)
            self.picker.setFilter(f"*{parameter.suffix}")
        super().__init__(parameter, self.picker)
        self.picker.fileChanged.connect(self.changed)

    def value(self) -> str | None:
        return self.picker.filePath() or None

    def set_value(self, value: Any) -> None:
        self.picker.setFilePath(value or "")

    def state(self) -> str | None:
        return stored_path(self.picker.filePath()) or None

    def restore(self, state: Any) -> None:
        self.set_value(state and found_path(state))


class FieldInput(Input):
    """A name can also be typed, for a file whose columns only the engine can read."""

    def __init__(self, parameter: Parameter) -> None:
        self.box = shrinkable(QgsFieldComboBox())
        self.box.setAllowEmptyFieldName(True)
        self.box.setEditable(True)
        self.box.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.box.lineEdit().setPlaceholderText(placeholder(parameter))
        super().__init__(parameter, self.box)
        self.calm_wheel(self.box)
        self.box.currentTextChanged.connect(self.changed)

    def set_layer(self, layer: QgsVectorLayer | None) -> None:
        """The choice is kept only if the new layer has that field too."""
        if layer is self.box.layer():
            return
        chosen = self.value()
        self.box.setLayer(layer)
        self.set_value(chosen if layer is not None and chosen in layer.fields().names() else None)

    def value(self) -> str | None:
        text = self.box.currentText()
        listed = text == self.box.itemText(self.box.currentIndex())  # the list shows aliases
        return (self.box.currentField() if listed else text.strip()) or None

    def set_value(self, value: Any) -> None:
        name = value or self.parameter.default or ""
        self.box.setField(name)
        if self.box.currentField() == name and name:
            self.box.setEditText(self.box.itemText(self.box.currentIndex()))
        else:
            self.box.setCurrentIndex(0)
            self.box.setEditText(name)
