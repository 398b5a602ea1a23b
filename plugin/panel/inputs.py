"""One widget for each plain kind of parameter."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsVectorLayer
from qgis.gui import QgsDoubleSpinBox, QgsFieldComboBox, QgsFileWidget
from qgis.PyQt.QtCore import QEvent, QObject, Qt, pyqtSignal
from qgis.PyQt.QtGui import QKeyEvent
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QLineEdit, QVBoxLayout, QWidget

from ...planning.catalogue.language import tr
from ...planning.catalogue.parameters import Kind, Parameter
from .folders import found_path, stored_path
from .look import shrinkable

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

    def state(self) -> Any:
        return self.value()

    def restore(self, state: Any) -> None:
        self.set_value(state)


class NumberBox(QgsDoubleSpinBox):
    """Shows 4 and 0.25, where Qt would pad both with zeros."""

    def __init__(self, decimals: int) -> None:
        super().__init__()
        self.setDecimals(decimals)
        self.setShowClearButton(False)
        self.setMinimumWidth(56)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Either mark is typed as the decimal point. Qt would drop the other, and read 2,5 as 25."""
        if self.decimals() and event.text() in (".", ","):
            event = QKeyEvent(event.type(), event.key(), event.modifiers(), self.locale().decimalPoint())
        super().keyPressEvent(event)

    def textFromValue(self, value: float) -> str:
        text = super().textFromValue(value)
        return text.rstrip("0").rstrip(self.locale().decimalPoint()) if self.decimals() else text


class NumberInput(Input):
    beside_label = True

    def __init__(self, parameter: Parameter) -> None:
        self.box = NumberBox(0 if parameter.kind is Kind.INTEGER else 6)
        self.box.setFixedWidth(11 * self.box.fontMetrics().horizontalAdvance("0") + 28)
        least = -_LARGEST if parameter.minimum is None else parameter.minimum
        optional = parameter.default is None
        # The step below the least value stands for no value.
        self.box.setRange(least - optional, _LARGEST if parameter.maximum is None else parameter.maximum)
        if optional:
            self.box.setShowClearButton(True)
            self.box.setClearValue(self.box.minimum(), tr("Not set"))
        super().__init__(parameter, self.box)
        self.calm_wheel(self.box)
        self.box.valueChanged.connect(self.changed)

    def value(self) -> float | None:
        self.box.interpretText()
        return None if self.parameter.default is None and self.box.value() == self.box.minimum() else self.box.value()

    def set_value(self, value: Any) -> None:
        value = self.parameter.default if value is None else value
        self.box.setValue(self.box.minimum() if value is None else float(value))


class ChoiceInput(Input):
    def __init__(self, parameter: Parameter) -> None:
        self.box = shrinkable(QComboBox())
        if parameter.default is None:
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
