"""The widgets of QGIS, as the Qt widgets that they derive from."""

from unittest.mock import MagicMock

from . import core
from .PyQt.QtCore import QObject, pyqtSignal
from .PyQt.QtWidgets import QComboBox, QDockWidget, QGroupBox, QLineEdit


class _WithQgisMethods:
    """The methods that QGIS adds to a widget do nothing."""

    def __getattr__(self, name):
        if name.startswith("_"):
            raise AttributeError(name)
        return MagicMock(name=name, return_value=None)


class QgsDockWidget(QDockWidget):
    closed = pyqtSignal()
    opened = pyqtSignal()


class QgsMapTool(QObject):
    pass


class QgsCollapsibleGroupBoxBasic(_WithQgisMethods, QGroupBox):
    pass


class QgsFieldComboBox(_WithQgisMethods, QComboBox):
    pass


class QgsMapLayerComboBox(_WithQgisMethods, QComboBox):
    def setAllowEmptyLayer(self, allowed, text):
        self.addItem(text)

    def setAdditionalItems(self, items):
        while self.count() > 1:
            self.removeItem(1)
        self.addItems(items)


class QgsFileWidget(_WithQgisMethods, QLineEdit):
    StorageMode = MagicMock()

    def lineEdit(self):
        return self

    def filePath(self):
        return self.text()

    def setFilePath(self, path):
        self.setText(path)


def __getattr__(name):
    return getattr(core, name)
