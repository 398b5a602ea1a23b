"""What QGIS loads. The panel is imported only when it is first shown, to keep QGIS's start quick."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication, QgsSettings
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction

from ..planning.catalogue.language import RESOURCES, set_language, tr
from .engine_link import close_engines
from .provider import TabuleiroProvider
from .setup import cancel_setup

_LEFT_OPEN = "tabuleiro/panel_open"


class TabuleiroPlugin:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: TabuleiroProvider | None = None
        self.action: QAction | None = None
        self.panel: Any = None
        # Only the translation follows `qgis --lang`, and only the desktop sets it.
        set_language(QgsApplication.instance().translation() or QgsApplication.locale())

    def initProcessing(self) -> None:
        if self._provider is None:
            self._provider = TabuleiroProvider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()
        self.action = QAction(QIcon(str(RESOURCES / "icons" / "tabuleiro.svg")), "Tabuleiro", self._iface.mainWindow())
        self.action.setToolTip(tr("Tabuleiro: plan on a street network"))
        self.action.setCheckable(True)
        self.action.toggled.connect(self._show_panel)
        self._iface.addToolBarIcon(self.action)
        self._iface.vectorMenu().addAction(self.action)
        # A new user sees the panel at once, and afterwards it is as they left it.
        if QgsSettings().value(_LEFT_OPEN, True, bool):
            QTimer.singleShot(0, lambda: self.action and self.action.setChecked(True))

    def _show_panel(self, shown: bool) -> None:
        QgsSettings().setValue(_LEFT_OPEN, shown)
        if self.panel is None:
            from .panel.dock import Panel

            self.panel = Panel(self._iface)
            self._iface.addTabifiedDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.panel, [], True)
            self.panel.closed.connect(lambda: self.action and self.action.setChecked(False))
        self.panel.setUserVisible(shown)

    def unload(self) -> None:
        if self.action is not None:
            self._iface.removeToolBarIcon(self.action)
            self._iface.vectorMenu().removeAction(self.action)
            self.action.deleteLater()
            self.action = None
        if self.panel is not None:
            self.panel.shut_down()
            self._iface.removeDockWidget(self.panel)
            self.panel.deleteLater()
            self.panel = None
        cancel_setup()
        close_engines()
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider)
            self._provider = None
