"""PyQt6, as in QGIS 4, or else PyQt5, as in QGIS 3."""

import sys
from importlib import import_module
from importlib.util import find_spec

_BINDING = "PyQt6" if find_spec("PyQt6") else "PyQt5"

for _name in ("QtCore", "QtGui", "QtNetwork", "QtTest", "QtWidgets", "QtXml", "sip"):
    globals()[_name] = sys.modules[f"{__name__}.{_name}"] = import_module(f"{_BINDING}.{_name}")

if _BINDING == "PyQt6":  # QGIS 4 keeps these where Qt 5 had them
    for _name in ("QAction", "QActionGroup", "QShortcut"):
        setattr(sys.modules["PyQt6.QtWidgets"], _name, getattr(sys.modules["PyQt6.QtGui"], _name))
