"""What QGIS loads."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication

from ..planning.catalogue.language import set_language
from .engine_link import close_engines
from .provider import TabuleiroProvider


class TabuleiroPlugin:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: TabuleiroProvider | None = None
        set_language(QgsApplication.locale())

    def initProcessing(self) -> None:
        if self._provider is None:
            self._provider = TabuleiroProvider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        close_engines()
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider)
            self._provider = None
